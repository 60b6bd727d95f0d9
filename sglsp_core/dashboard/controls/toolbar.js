// The strip of buttons above a figure. Each is [name, icon, action], and the strip has them under their icons' names.
function addBar(frame, buttons) {
  const bar = Object.assign(document.createElement("div"), { className: "figure-bar" });
  bar.append(document.createElement("span"));
  for (const [title, icon, onclick] of buttons) {
    bar[icon] = Object.assign(document.createElement("button"), { title, ariaLabel: title, textContent: icon, onclick });
    bar.append(bar[icon]);
  }
  frame.append(bar);
  return bar;
}

function download(href, { name, format }) {
  Object.assign(document.createElement("a"), { href, download: `${name}.${format}` }).click();
}

function toggleFullScreen(element) {
  if (document.fullscreenElement) document.exitFullscreen();
  else element.requestFullscreen();
}
