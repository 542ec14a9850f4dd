// Start the parts. The clock is first, because the others show its moment.

startPlayback();
startMap();
startCharts();
startLookup();
document.body.dataset.ready = "true";
