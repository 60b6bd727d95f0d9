const library = (window.sglspPlotly ??= {});

function load(src) {
  library.loading ??= new Promise(loaded => {
    const onload = () => loaded((library.Plotly = window.Plotly));
    document.head.append(Object.assign(document.createElement("script"), { src, onload }));
  });
}
