// What the three charts show: demand, wait and occupancy over time.

function chartSpecs() {
  const { demand, driving } = run;
  const per = ({ width }) =>
    `per ${width >= DAY ? countText(width / DAY, "day") : durationText(width)}`.replace(" 1 ", " ");
  const minutes = (values) => values.map((seconds) => (seconds === null ? null : seconds / 60));
  const inCars = driving.width <= 3600;
  const loads = ["empty", "1 rider", "2", "3", "4 or more"];
  return {
    demand: {
      bins: demand,
      caption: `Riders who become ready, ${per(demand)}`,
      layers: ["served", "unserved", "cancelled"].map((name) => ({
        name,
        tone: name,
        values: demand[name],
      })),
      stacked: true,
      leastStep: 1,
      valueText: numberText,
    },
    wait: {
      bins: demand,
      caption: "Minutes, by when the rider was ready",
      layers: [
        { name: "mean wait", tone: "mean", values: minutes(demand.mean_wait) },
        { name: "95% wait within", tone: "tail", values: minutes(demand.p95_wait) },
        { name: "mean delay", tone: "delay", values: minutes(demand.mean_delay) },
      ],
      leastStep: 0.5,
      valueText: (value) => durationText(value * 60),
    },
    occupancy: {
      bins: driving,
      caption: `${inCars ? "Cars on the move" : `Hours driven ${per(driving)}`}, by riders aboard`,
      layers: driving.loads.map((seconds, load) => ({
        name: loads[load],
        tone: `load${load}`,
        values: seconds.map((sum) => sum / (inCars ? driving.width : 3600)),
      })),
      stacked: true,
      leastStep: 0.01,
      valueText: (value) => numberText(value, 1),
    },
  };
}

function startCharts() {
  for (const [id, spec] of Object.entries(chartSpecs())) {
    const holder = byId(id);
    const layers = spec.layers.filter(({ values }) =>
      values.some((value) => (spec.stacked ? value : value !== null)),
    );
    if (!layers.length) {
      holder.append(html("p", { class: "none" }, "Nothing to show."));
      continue;
    }
    let moveCursor;
    const draw = () => (moveCursor = drawChart(holder, { ...spec, layers }))(state.time);
    draw();
    addEventListener("resize", draw);
    listeners.time.push((time) => moveCursor(time));
  }
}
