// Start the parts. The clock is first, because the others show its moment.

startPlayback();
startMap();
byId("explorer").classList.toggle("no-map", !run.located);
startCharts();
startLookup();
document.body.dataset.ready = "true";
