// Draws each flight's charts and map. The page's own modules are joined in above this one.

const CHART_WIDTH = 760;
const CHART_HEIGHTS = { heights: 190, headings: 115, speeds: 115 };

function drawCharts(article, flight) {
  const { time, epoch } = flight;
  const clock = (seconds, step) => new Date(1000 * seconds).toISOString().slice(11, step < 60 ? 19 : 16);
  const axis = { from: time[0], to: Math.max(time.at(-1), time[0] + 10), zero: -(epoch ?? 0), labelOf: clock };
  const charts = {
    heights: [{ selected: "selected", altitude: "altitude" }, { events: flight.events }],
    headings: [
      { selected: "selected_heading_deg", air: "magnetic_heading_deg", altitude: "track_deg" },
      { range: { low: 0, high: 360, step: 90 }, breakAt: 180 },
    ],
    speeds: [{ indicated: "ias_kt", air: "tas_kt", altitude: "ground_speed_kt" }, { padding: 5 }],
  };
  for (const [kind, [keys, options]] of Object.entries(charts)) {
    const [chart, size] = [article.querySelector(`.${kind}`), { width: CHART_WIDTH, height: CHART_HEIGHTS[kind] }];
    const series = Object.entries(keys).map(([name, key]) => ({ name, time, values: flight[key], isStepped: name === "selected" }));
    chart.setAttribute("viewBox", `0 0 ${size.width} ${size.height}`);
    drawChart(chart, { series, size, ...axis, ...options });
  }
}

function drawMap(article, flight) {
  const [canvas, view, colours] = [article.querySelector("canvas"), new View(), themeColours()];
  if (!flight.map) return canvas.replaceWith(html("p", { class: "empty" }, "No position was heard."));
  const pen = clearCanvas(canvas, view, colours, 2);
  const points = flight.latitude.map((lat, i) => [lat, flight.longitude[i]]).filter(([lat]) => lat !== null);
  view.fit(points, { x: 24, y: 24, w: view.width - 48, h: view.height - 48 }, view.width / 1.1);
  const isAtAnEnd = (lat, lon) => [points[0], points.at(-1)].some((end) => Math.hypot(end[0] - lat, wrap(end[1] - lon)) < 0.06);
  const airports = flight.map.airports.map(([code, lat, lon, rank]) => [code, lat, lon, rank < 2 && isAtAnEnd(lat, lon) ? -1 : rank]);
  const ground = new Ground({ ...flight.map, airports: airports.sort((a, b) => a[3] - b[3]) });
  ground.draw(pen, view, colours);
  ground.drawAirports(pen, view, colours, new Space());
  drawTrack(pen, view, flight, colours);
  setText(article.querySelector(".scale"), `in the colours of its altitude, on ${number(view.width / view.pixelsPerMile())} NM across`);
}

JSON.parse(byId("flights").textContent).forEach((flight, index) => {
  drawCharts(byId(`flight-${index}`), flight);
  drawMap(byId(`flight-${index}`), flight);
});
