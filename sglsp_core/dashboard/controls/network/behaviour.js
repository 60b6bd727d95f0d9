// What the pointer does in a network. The component runs this once for each chart, with `chart` and `echarts` in scope.
// Its value is the handler of a released button, and what that returns goes to Python.
(() => {
  const EDGE_PIXELS = 7, CLICK_PIXELS = 4, MARGIN = 26, FULL_VIEW = 0.1, USUAL_SIDE = 560, TITLE_PIXELS = 20;
  // toolbar.js
  const frame = chart.getDom(), canvas = chart.getZr();
  const series = () => chart.getModel().getSeriesByIndex(0);
  const about = () => series().option.about;
  const nodes = () => series().option.data.slice(0, about().size);
  const pixelOf = index => chart.convertToPixel({ seriesIndex: 0 }, [series().option.data[index].x, series().option.data[index].y]);
  const pageStyle = name => getComputedStyle(frame).getPropertyValue(`--st-${name}`).trim();
  // Kept outside the chart, so that a view outlasts a change of theme or of page.
  const view = ((window.sglspViews ??= {})[about().name] ??= {});

  // The view

  function keyHeight() {
    const key = chart.getModel().getComponent("legend");
    return key.option.data.length ? chart.getViewOfComponentModel(key).group.getBoundingRect().height : 0;
  }

  function wholeGraph(width, height) {
    const [x, y] = ["x", "y"].map(axis => {
      const values = nodes().filter(node => node.diameter).map(node => node[axis]), low = Math.min(...values), high = Math.max(...values);
      return { middle: (low + high) / 2, span: Math.max(high - low, FULL_VIEW * about().reach) };
    });
    const pixelsAUnit = Math.min(width, height) / (2 * FULL_VIEW * about().reach);
    return { center: [x.middle, y.middle], zoom: Math.min(width / x.span, height / y.span) / pixelsAUnit };
  }

  function place() {
    bar.home.hidden = !view.chosen;
    // A name is centred on its node, so half of it may stick out.
    const letters = Math.max(...nodes().map(node => node.text.length));
    const fontSize = (Math.min(chart.getWidth(), chart.getHeight()) > 800 ? 14 : 11) + (about().large ? 2 : 0);
    const beside = Math.max(MARGIN, 0.29 * fontSize * letters);
    const width = Math.max(chart.getWidth() - 2 * beside, MARGIN);
    const height = Math.max(chart.getHeight() - keyHeight() - 2.5 * MARGIN, MARGIN);
    const side = Math.min(width, height) / FULL_VIEW;
    // A view that the user chose holds still when only the height changes, as when a warning takes some of it.
    if (!view.chosen || view.width !== chart.getWidth()) {
      view.width = chart.getWidth();
      view.box = { left: beside + (width - side) / 2, top: 1.8 * MARGIN + (height - side) / 2, width: side, height: side };
    }
    const [color, backgroundColor] = [pageStyle("text-color"), pageStyle("background-color")];
    const label = { color, fontSize, textBorderColor: backgroundColor, textBorderWidth: 2 };
    const growth = Math.min(Math.max(Math.min(width, height) / USUAL_SIDE, 1), 1.7);
    const symbolSize = (_, { data }) => growth * (data.diameter ?? 0);
    chart.setOption({
      legend: { backgroundColor, textStyle: { fontSize: 11 } },
      series: [{ ...view.box, ...(view.chosen ?? wholeGraph(width, height)), label, symbolSize }],
    });
  }

  let fittedTo;
  function afterDrawing() {
    if (chart.isDisposed()) return;
    const places = nodes().map(node => `${node.x} ${node.y} ${node.symbol === "none"}`);
    // One node moves when it is dragged. More move only for other data or another layout.
    if (view.places?.length !== places.length || places.filter((at, index) => at !== view.places[index]).length > 1) {
      view.chosen = fittedTo = undefined;
    }
    view.places = places;
    const room = [chart.getWidth(), chart.getHeight(), Math.round(keyHeight())].join();
    if (room !== fittedTo) {
      fittedTo = room;
      place();
    }
    // ECharts would take the topmost line under the pointer, which in a crowd is not the nearest.
    const anEdge = series().getEdgeData().getItemGraphicEl(0);
    if (anEdge) anEdge.parent.silent = true;
    const crowded = nodes().some((node, index) => !node.label && labelOf(index)?.ignore);
    bar.firstChild.textContent = [crowded && "Zoom in for more names", ...about().omitted].filter(Boolean).join(" · ");
    frame.ariaLabel = about().description;
  }

  const labelOf = index => series().getData().getItemGraphicEl(index)?.getSymbolPath().getTextContent();
  function keepView() {
    view.chosen = { center: series().option.center, zoom: series().option.zoom };
    bar.home.hidden = false;
  }

  // What is under the pointer

  function distance([x, y], [fromX, fromY], [toX, toY]) {
    const alongX = toX - fromX, alongY = toY - fromY;
    const share = ((x - fromX) * alongX + (y - fromY) * alongY) / (alongX ** 2 + alongY ** 2 || 1);
    const within = Math.min(Math.max(share, 0), 1);
    return Math.hypot(x - fromX - within * alongX, y - fromY - within * alongY);
  }

  function aimedAt(event) {
    const node = echarts.helper.getECData(event.target ?? {});
    if (node.dataType === "node") return { target: [node.dataIndex], hover: nodes()[node.dataIndex].hover };
    const pixels = nodes().map((_, index) => pixelOf(index));
    let nearest, least = EDGE_PIXELS;
    for (const { source, target, hover } of series().option.links) {
      const away = distance([event.offsetX, event.offsetY], pixels[source], pixels[target]);
      if (away < least) [nearest, least] = [{ target: [source, target], hover }, away];
    }
    return nearest;
  }

  // On a layer of its own, so that following the pointer does not redraw thousands of edges.
  const glow = new echarts.graphic.Line({ silent: true, ignore: true, zlevel: 1 });
  canvas.add(glow);

  function point(aim, event) {
    const onEdge = aim?.target.length === 2;
    if (onEdge) {
      const [[x1, y1], [x2, y2]] = aim.target.map(pixelOf);
      const style = { stroke: pageStyle("text-color"), lineWidth: 6, opacity: 0.45, lineCap: "round" };
      glow.attr({ ignore: false, shape: { x1, y1, x2, y2 }, style });
      canvas.setCursorStyle("pointer");
    } else if (!glow.ignore) glow.hide();
    const tooltip = { formatter: () => aim.hover };
    chart.dispatchAction(aim ? { type: "showTip", x: event.offsetX, y: event.offsetY, tooltip } : { type: "hideTip" });
  }

  // The buttons

  function save() {
    const { title: [text, ...rest], format } = about(), room = TITLE_PIXELS * (rest.length + 1);
    const option = chart.getOption(), color = pageStyle("text-color");
    const width = Math.max(chart.getWidth(), 7 * Math.max(...about().title.map(line => line.length))), height = chart.getHeight() + room;
    const [{ left, top }] = option.series;
    Object.assign(option.series[0], { left: left + (width - chart.getWidth()) / 2, top: top + room });
    // As graphics, since the text of a title would be read as a template.
    option.graphic = [text, ...rest].map((line, index) => (
      { type: "text", left: 8, top: 6 + TITLE_PIXELS * index, style: { text: line, fill: color, font: `${index ? "" : "bold "}13px sans-serif` } }
    ));
    const copy = echarts.init(document.createElement("div"), null, { renderer: format === "svg" ? "svg" : "canvas", width, height });
    copy.setOption({ ...option, backgroundColor: pageStyle("background-color") });
    download(copy.getDataURL({ pixelRatio: 3 }), about());
    copy.dispose();
  }

  function zoomBy(factor) {
    const { center, zoom, scaleLimit } = series().option;
    view.chosen = { center, zoom: Math.min(Math.max(zoom * factor, scaleLimit.min), scaleLimit.max) };
    place();
  }

  const bar = addBar(frame, [
    ["Show the whole network", "home", () => ((view.chosen = undefined), place())],
    ["Zoom in", "add", () => zoomBy(1.6)],
    ["Zoom out", "remove", () => zoomBy(1 / 1.6)],
    ["Save the network as a picture", "photo_camera", save],
    ["Network in full screen", "fullscreen", () => toggleFullScreen(frame.parentElement)],
  ]);
  bar.classList.add("network-bar");
  frame.role = "figure";
  // Streamlit exposes no other way to the chart, and the browser tests need one.
  frame.chart = chart;

  // Events

  let pressed;
  // An option cannot be set while ECharts is drawing.
  chart.on("rendered", () => queueMicrotask(afterDrawing));
  chart.on("graphroam", () => (keepView(), point()));
  canvas.on("mousedown", event => (pressed = { x: event.offsetX, y: event.offsetY, aim: aimedAt(event) }));
  canvas.on("mousemove", event => point(pressed ? undefined : aimedAt(event), event));
  // The buttons would swallow the release of a node that is dragged over them.
  canvas.on("dragstart", () => (bar.inert = true));
  canvas.on("dragend", () => (bar.inert = false));
  canvas.on("globalout", () => point());
  afterDrawing();

  return event => {
    if (!pressed) return undefined;
    const { x, y, aim } = pressed;
    pressed = undefined;
    point();
    if (!aim || event.which > 1) return undefined;
    if (Math.hypot(event.offsetX - x, event.offsetY - y) <= CLICK_PIXELS) {
      // The window of an edge would open behind the full screen.
      if (aim.target.length === 2 && document.fullscreenElement) document.exitFullscreen();
      return { target: aim.target };
    }
    if (aim.target.length === 2 || !series().option.draggable) return undefined;
    keepView();
    const [index] = aim.target, [toX, toY] = series().getData().getItemLayout(index).map(Math.round);
    // A redraw before Python answers would put the node back.
    Object.assign(series().option.data[index], { x: toX, y: toY });
    return { target: aim.target, place: [toX, toY] };
  };
})()
