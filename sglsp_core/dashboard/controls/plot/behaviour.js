// Draws a Plotly figure in place. Streamlit calls this again with each new figure, and for a new theme.
// It runs after toolbar.js and loading.js.
const LEAST_REACH = 8, UNSEEN_DELAY_MS = 300, BAR_PIXELS = 24, TITLE_PIXELS = 20, LEAST_PICTURE = 720;
// A sidebar that is closed is narrower than this.
const LEAST_WIDTH = 120;
const LEAST_SQUARE = 240, LINE_PIXELS = 12;
const CONFIGURATION = { displayModeBar: false, showTips: false };

export default function ({ data, parentElement, setTriggerValue }) {
  const frame = parentElement.querySelector(".plot-frame");
  Object.assign(frame, { wanted: data, report: setTriggerValue, ariaLabel: data.description, ariaBusy: true });
  // A heatmap's own top margin has room for the buttons.
  const { layout } = JSON.parse(data.figure);
  frame.above = data.bare || isMatrix(layout) ? 0 : BAR_PIXELS;
  frame.style.height = data.tall ? "100%" : `${layout.height + frame.above}px`;
  frame.style.paddingTop = `${frame.above}px`;
  if (!data.bare) {
    frame.bar ??= addBar(frame, [
      ["Show the whole figure", "home", () => redraw(frame)],
      ["Save the figure as a picture", "photo_camera", () => save(frame)],
      ["Figure in full screen", "fullscreen", () => toggleFullScreen(frame)],
    ]);
  }
  load(data.library);
  (frame.watcher ??= new ResizeObserver(() => schedule(frame, frame.drawn && frame.clientWidth === frame.firstChild.layout?.width))).observe(frame);
  schedule(frame);
  return () => {
    clearTimeout(frame.timer);
    frame.watcher?.disconnect();
    library.Plotly?.purge(frame.firstChild);
    frame.watcher = frame.drawn = undefined;
  };
}

// The figures in view come first. A change of height alone can wait, as a new figure often follows it.
function schedule(frame, canWait) {
  clearTimeout(frame.timer);
  if (!canWait && frame.getBoundingClientRect().top < innerHeight) draw(frame);
  else frame.timer = setTimeout(draw, UNSEEN_DELAY_MS, frame);
}

function redraw(frame) {
  frame.drawn = undefined;
  draw(frame);
}

async function draw(frame) {
  const Plotly = await library.loading;
  const { clientWidth: width, firstChild: plot, wanted } = frame;
  const height = frame.clientHeight - frame.above;
  const style = getComputedStyle(frame);
  const [color, page] = ["text", "background"].map(part => style.getPropertyValue(`--st-${part}-color`).trim());
  const drawing = [wanted.figure, width, height, color].join();
  if (width > LEAST_WIDTH && height > 0 && drawing !== frame.drawn) {
    const { data, layout: given } = JSON.parse(wanted.figure);
    // Plotly keeps some of a figure's geometry, which would not suit other data.
    const isNew = !frame.drawn || given.uirevision !== plot.layout.uirevision;
    if (isNew) Plotly.purge(plot);
    const paper = wanted.bare ? "rgba(0, 0, 0, 0)" : page;
    const fitted = { width, height: Math.min(height, neededHeight(given, width)), paper_bgcolor: paper, font: { ...given.font, color } };
    const layout = { plot_bgcolor: paper, ...given, ...fitted };
    if (isMatrix(layout)) {
      if (wanted.tall) thinLabels(layout, height);
      const { reach, size } = forCells(layout, isNew ? layout : plot.layout);
      layout.hoverdistance = reach;
      for (const trace of data.filter(isDots)) trace.marker.size = size;
    }
    frame.drawn = drawing;
    Plotly.react(plot, data, layout, CONFIGURATION);
    if (isNew) listen(frame, plot);
    if (frame.bar && (isNew || !given.uirevision)) frame.bar.home.hidden = true;
  }
  frame.ariaBusy = false;
}

// A heatmap is square, and its key belongs right below it.
function neededHeight({ yaxis, margin }, width) {
  return yaxis?.scaleanchor ? Math.max(width - margin.l - margin.r, 0) + margin.t + margin.b : Infinity;
}

// A low heatmap goes without its columns' names, which repeat the rows', and without group labels that would collide.
function thinLabels(layout, height) {
  const { margin, xaxis, annotations = [] } = layout, kept = [];
  const isLow = height - margin.t - margin.b < Math.min(LEAST_SQUARE, layout.width - margin.l - margin.r);
  if (isLow && xaxis.showticklabels !== false) {
    xaxis.showticklabels = false;
    margin.b -= margin.l - LINE_PIXELS / 2;
    layout.height = Math.min(height, neededHeight(layout, layout.width));
  }
  const rowsALine = (LINE_PIXELS * xaxis.categoryarray.length) / (layout.height - margin.t - margin.b);
  for (const label of annotations) {
    if (!label.hovertext || kept.every(other => !other.hovertext || Math.abs(other.y - label.y) >= rowsALine)) kept.push(label);
  }
  layout.annotations = kept;
}

function listen(frame, plot) {
  plot.on("plotly_relayout", change => {
    if (!Object.keys(change).some(name => name.includes("axis"))) return;
    if (frame.bar) frame.bar.home.hidden = false;
    if (!isMatrix(plot.layout)) return;
    const { reach, size } = forCells(plot.layout, plot.layout);
    const dots = plot.data.flatMap((trace, index) => (isDots(trace) ? [index] : []));
    library.Plotly.update(plot, dots.length ? { "marker.size": size } : {}, { hoverdistance: reach }, dots);
  });
  plot.on("plotly_click", ({ points: [{ customdata }] }) => {
    if (customdata === undefined || !frame.wanted.clicks) return;
    // A window would open behind the full screen.
    if (document.fullscreenElement) document.exitFullscreen();
    frame.report("click", Array.from(customdata));
  });
}

// A heatmap's hovers and clicks come from a point in the middle of each cell, and cells grow on zooming in.
const isMatrix = ({ xaxis, yaxis }) => xaxis?.type === "category" && yaxis?.scaleanchor;
const isDots = ({ customdata, marker }) => customdata && marker && !marker.maxdisplayed;

function forCells({ width, height, margin }, { xaxis, yaxis }) {
  const [across, down] = [xaxis, yaxis].map(({ range }) => Math.abs(range[1] - range[0]));
  const cell = Math.min((width - margin.l - margin.r) / across, (height - margin.t - margin.b) / down);
  return { reach: Math.max(LEAST_REACH, 0.6 * cell), size: Math.max(Math.round(0.8 * cell), width > 900 ? 3.5 : 2.5) };
}

async function save({ wanted, firstChild: { data, layout } }) {
  const [first, ...rest] = wanted.title, room = TITLE_PIXELS * (wanted.title.length + 1);
  const width = Math.max(layout.width, LEAST_PICTURE), height = Math.round((layout.height * width) / layout.width) + room;
  const text = [`<b>${first}</b>`, ...rest].join("<br>");
  const title = { text, font: { size: 13 }, x: 0, xanchor: "left", y: 1, yanchor: "top", pad: { t: TITLE_PIXELS, l: 8 } };
  // A key that hangs from the top of the picture moves down, below the title.
  const legend = layout.legend?.yref === "container" && layout.legend.y === 1 ? { ...layout.legend, y: 1 - room / height } : layout.legend;
  const margin = { ...layout.margin, t: layout.margin.t + room + (layout.legend?.y === 1 ? TITLE_PIXELS : 0) };
  const figure = { data, layout: { ...layout, title, legend, margin } };
  download(await library.Plotly.toImage(figure, { format: wanted.format, width, height, scale: wanted.format === "svg" ? 1 : 3 }), wanted);
}
