// Streamlit's charts put another copy of Plotly under the same name, so this one is held from the moment that it loads.
const library = (window.sglspPlotly ??= { ready: new Set(["scatter"]) });

function load(src) {
  library.loading ??= new Promise(loaded => {
    const onload = () => loaded((library.Plotly = window.Plotly));
    document.head.append(Object.assign(document.createElement("script"), { src, onload }));
  });
}

// The copy from plotly_script.py sets up no kind of trace by itself. The common kinds come first in its list.
function setUp({ type = "scatter" }) {
  while (!library.ready.has(type) && library.waiting?.length) {
    const kind = library.waiting.shift()();
    library.Plotly.register(kind);
    library.ready.add(kind.name);
  }
}
