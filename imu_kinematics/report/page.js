const slider = document.getElementById("time"), button = document.getElementById("play");
const points = animation.frames.flat();
const span = (axis) => points.reduce(([a, b], p) => [Math.min(a, p[axis]), Math.max(b, p[axis])], [Infinity, -Infinity]);

const views = [["side", 0], ["front", 1]].map(([id, axis]) => {
  const svg = document.getElementById(id), [left, right] = span(axis), [bottom, top] = span(2);
  const margin = 0.08 * Math.max(right - left, top - bottom, 0.01);
  svg.setAttribute("viewBox", [left - margin, -top - margin, right - left + 2 * margin, top - bottom + 2 * margin].join(" "));
  return [svg.appendChild(document.createElementNS(svg.namespaceURI, "path")), axis];
});

function draw() {
  const frame = animation.frames[slider.value];
  for (const [path, axis] of views) {
    const at = (k) => `${frame[k][axis]} ${-frame[k][2]}`;
    path.setAttribute("d", animation.lines.map(([a, b]) => `M${at(a)}L${at(b)}`).join(""));
  }
  document.getElementById("clock").textContent = `${animation.time[slider.value].toFixed(2)} s`;
}

let timer = null;
function play() {
  const next = (Number(slider.value) + 1) % animation.time.length;
  const wait = Math.max(animation.time[next] - animation.time[slider.value], 0.02);
  timer = setTimeout(() => { slider.value = next; draw(); play(); }, 1000 * wait);
}

button.onclick = () => {
  const playing = timer !== null;
  clearTimeout(timer);
  timer = null;
  if (!playing) play();
  button.textContent = playing ? "Play" : "Pause";
};
slider.max = animation.time.length - 1;
slider.oninput = draw;
draw();
