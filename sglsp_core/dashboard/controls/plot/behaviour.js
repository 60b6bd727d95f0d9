// Draws a Plotly figure in place. Streamlit calls this again with each new figure, and for a new theme.
// It runs after loading.js.
const LEAST_REACH = 8, UNSEEN_DELAY_MS = 300;
const FULL_SCREEN = { width: 24, height: 24, path: "M2 2h8v3H5v5H2zM22 2v8h-3V5h-5V2zM2 22v-8h3v5h5v3zM22 22h-8v-3h5v-5h3z" };

export default function ({ data, parentElement, setTriggerValue }) {
  const frame = parentElement.querySelector(".plot-frame");
  Object.assign(frame, { wanted: data, report: setTriggerValue, ariaLabel: data.description, ariaBusy: true });
  frame.style.height = data.height ? `${data.height}px` : "100%";
  load(data.library);
  (frame.watcher ??= new ResizeObserver(() => schedule(frame))).observe(frame);
  schedule(frame);
  return () => {
    clearTimeout(frame.timer);
    frame.watcher?.disconnect();
    library.Plotly?.purge(frame.firstChild);
    frame.watcher = frame.drawn = undefined;
  };
}

// The figures in view come first.
function schedule(frame) {
  clearTimeout(frame.timer);
  if (frame.getBoundingClientRect().top < innerHeight) draw(frame);
  else frame.timer = setTimeout(draw, UNSEEN_DELAY_MS, frame);
}

async function draw(frame) {
  const Plotly = await library.loading;
  const { clientWidth: width, clientHeight: height, firstChild: plot, wanted } = frame;
  if (!width || !height) return;
  const style = getComputedStyle(frame);
  const [color, page] = ["text", "background"].map(part => style.getPropertyValue(`--st-${part}-color`).trim());
  const drawing = [wanted.figure, JSON.stringify(wanted.config), width, height, color].join();
  if (drawing !== frame.drawn) {
    const { data, layout } = JSON.parse(wanted.figure);
    data.forEach(setUp);
    // Plotly keeps some of a figure's geometry, which would not suit other data.
    const isNew = !frame.drawn || layout.uirevision !== plot.layout.uirevision;
    if (isNew) Plotly.purge(plot);
    const modebar = { bgcolor: page, color: "#8a8f98", activecolor: color };
    const fitted = { width, height: Math.min(height, neededHeight(layout, width)), paper_bgcolor: page, font: { ...layout.font, color }, modebar };
    frame.drawn = drawing;
    Plotly.react(plot, data, { plot_bgcolor: page, ...layout, ...fitted }, configuration(frame));
    if (isNew) listen(frame, plot);
    followCells(plot);
  }
  frame.ariaBusy = false;
}

// A heatmap is square, and its key belongs right below it.
function neededHeight({ yaxis, margin }, width) {
  return yaxis?.scaleanchor ? Math.max(width - margin.l - margin.r, 0) + margin.t + margin.b : Infinity;
}

// Plotly draws everything again for a configuration with other buttons in it, so these stay the same objects.
function configuration(frame) {
  const click = () => (document.fullscreenElement ? document.exitFullscreen() : frame.requestFullscreen());
  frame.buttons ??= [{ name: "Fullscreen", title: "Full screen", icon: FULL_SCREEN, click }];
  return { ...frame.wanted.config, showSendToCloud: false, showTips: false, modeBarButtonsToAdd: frame.buttons };
}

function listen(frame, plot) {
  plot.on("plotly_afterplot", () => followCells(plot));
  plot.on("plotly_click", ({ points: [{ customdata }] }) => {
    if (customdata === undefined) return;
    // A window would open behind the full screen.
    if (document.fullscreenElement) document.exitFullscreen();
    frame.report("click", Array.from(customdata));
  });
}

// A heatmap's hovers and clicks come from a point in the middle of each cell, and cells grow on zooming in.
function followCells(plot) {
  const layout = plot._fullLayout;
  if (layout.xaxis?.type !== "category" || !layout.yaxis.scaleanchor) return;
  const cell = Math.abs(layout.xaxis.l2p(1) - layout.xaxis.l2p(0));
  layout.hoverdistance = Math.max(LEAST_REACH, 0.6 * cell);
  // Where those points stand in for the cells, they grow too.
  const size = Math.max(Math.round(0.9 * cell), layout.width > 900 ? 3.5 : 2.5);
  const isMissized = ({ customdata, marker }) => customdata && marker && !marker.maxdisplayed && marker.size !== size;
  const dots = plot.data.flatMap((trace, index) => (isMissized(trace) ? [index] : []));
  if (dots.length) library.Plotly.restyle(plot, { "marker.size": size }, dots);
}
