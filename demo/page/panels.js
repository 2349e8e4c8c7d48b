// Draws a panel of a recording as SVG, at the size that the layout gives it, so that text never shrinks.

const FAINT = "#5c5c5c", GRID_LINE = "#e6e6e6";
const DASHES = {"--": [3.7, 1.6], "-.": [6.4, 1.6, 1, 1.6], ":": [1, 1.65]};
const CROSS = [[-1, -3], [1, -3], [1, -1], [3, -1], [3, 1], [1, 1], [1, 3], [-1, 3], [-1, 1],
               [-3, 1], [-3, -1], [-1, -1]].map(([x, y]) => [x / 3, y / 3]);
const MARKERS = {
  s: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  D: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  "^": [[0, -1], [1, 1], [-1, 1]],
  v: [[0, 1], [1, -1], [-1, -1]],
  "<": [[-1, 0], [1, 1], [1, -1]],
  ">": [[1, 0], [-1, 1], [-1, -1]],
  P: CROSS,
  X: CROSS.map(([x, y]) => [0.8 * (x - y), 0.8 * (x + y)]),
  "*": Array.from({length: 10}, (_, i) =>
    [Math.sin(i * Math.PI / 5), -Math.cos(i * Math.PI / 5)].map((z) => z * (i % 2 ? 0.4 : 1))),
};

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function words(text, x, y, anchor, more = {}) {
  return shape("text", {x, y, "text-anchor": anchor, fill: FAINT, ...more}, text);
}

const ruler = document.createElement("canvas").getContext("2d");
const widthOf = (text) => ruler.measureText(text).width;

// A point's place across the panel, from 0 to 1. A break in a line is null.
function pointsOf(steps, grid) {
  const points = [];
  for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
    points.push(steps[i] === null ? null : [(x += steps[i]) / grid, (y += steps[i + 1]) / grid]);
  }
  return points;
}

function pathThrough(points) {
  return points.map((point, i) => point ? (points[i - 1] ? "L" : "M") + point : "").join("");
}

function marker(style, [x, y], r) {
  if (!MARKERS[style]) return `M${x - r},${y}a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`;
  return `${pathThrough(MARKERS[style].map(([dx, dy]) => [x + r * dx, y + r * dy]))}Z`;
}

// A brush's sizes are in points, and `point` is the pixels in one.
function stroke(brush, runs, sizes, point) {
  const look = {opacity: brush.alpha, fill: brush.colour};
  if (brush.kind === "area") {
    return shape("path", {...look, d: runs.map((run) => `${pathThrough(run)}Z`).join("")});
  }
  const line = {fill: "none", stroke: brush.colour, "stroke-linejoin": "round"};
  if (brush.kind === "line") {
    const width = brush.size * point, dashes = (DASHES[brush.style] ?? []).map((each) => each * width);
    const d = runs.map(pathThrough).join("");
    return shape("path", {...look, ...line, d, "stroke-width": width, "stroke-dasharray": dashes});
  }
  const dot = (at, i) => at ? marker(brush.style, at, (sizes[i] ?? brush.size) * point / 2) : "";
  const ring = brush.kind === "rings" ? {...line, "stroke-width": 2 * point} : {};
  return shape("path", {...look, ...ring, d: runs.flat().map(dot).join("")});
}

function legendEntry(brush) {
  const run = {area: [[0, 1], [24, 1], [24, 13], [0, 13]], line: [[0, 7], [24, 7]]}[brush.kind];
  const small = {...brush, size: Math.min(brush.size, brush.kind === "line" ? 4 : 11)};
  const sample = stroke(small, [run ?? [[12, 7]]], [], 1);
  return element("span", {}, shape("svg", {viewBox: "0 0 24 14", "aria-hidden": true}, sample), brush.label);
}

function tickText(value, asPower) {
  const [mantissa, exponent] = value.toExponential(3).split("e").map(Number);
  if (Math.abs(exponent) <= 1 || (!asPower && exponent >= -3 && exponent <= 5)) {
    return (value + 0).toLocaleString("en", {maximumSignificantDigits: 9}).replace("-", "−");
  }
  const raised = [...String(exponent)].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻").join("");
  return `${mantissa === 1 ? "" : `${mantissa}×`.replace("-", "−")}10${raised}`;
}

// At most about so many round values, each with its place along the axis and its label.
function ticks(ends, logarithmic, most) {
  const scale = logarithmic ? Math.log10 : (x) => x, [start, end] = ends.map(scale);
  const low = Math.min(...ends), high = Math.max(...ends), values = [];
  const powers = logarithmic && high > 30 * low;
  if (powers) {
    const stride = Math.ceil(Math.abs(end - start) / most);
    for (let k = Math.floor(Math.log10(high)); Number(`1e${k}`) >= low; k -= stride) {
      values.push(Number(`1e${k}`));
    }
  } else {
    const rough = (high - low) / most, unit = 10 ** Math.floor(Math.log10(rough));
    const step = unit * [1, 2, 5, 10].find((each) => each * unit >= rough);
    for (let k = 0; k <= most; k++) values.push((Math.ceil(low / step) + k) * step);
  }
  const place = (value) => (scale(value) - start) / (end - start);
  return values.filter((value) => value >= low && value <= high)
    .map((value) => [place(value), tickText(value, powers)]);
}

// Names short enough not to overlap. If even numbers would collide, some are left out.
function fitted(names, room) {
  const fits = (name) => widthOf(name) <= room - 3;
  if (names.every(fits)) return names;
  if (names.every((name) => /(^| )[\d:]+$/.test(name))) {
    const numbers = names.map((name) => name.split(" ").at(-1));
    const stride = Math.ceil((Math.max(...numbers.map(widthOf)) + 5) / room);
    return numbers.map((number, i) => i % stride ? "" : number);
  }
  return names.map((name) => {
    const letters = [...name];
    if (fits(name)) return name;
    while (letters.length > 1 && !fits(`${letters.join("")}…`)) letters.pop();
    return `${letters.join("")}…`;
  });
}

function drawPlot(svg, axes, layers, grid) {
  const {width, height} = svg.parentNode.getBoundingClientRect(), style = getComputedStyle(svg);
  const em = parseFloat(style.fontSize), named = axes.names?.some(Boolean), parts = [];
  ruler.font = `${style.fontSize} ${style.fontFamily}`;
  const numbered = !axes.bare && !axes.names, lines = Boolean(named || numbered) + Boolean(axes.x_label);
  let [x, y, w, h] = [4.5 * em, 0.5 * em, Math.max(em, width - 5 * em), height - (0.8 + 1.15 * lines) * em];
  if (axes.square) {
    const spans = [axes.x, axes.y].map(([low, high]) => high - low);
    const unit = Math.min(width / spans[0], height / spans[1]);
    [w, h] = spans.map((span) => span * unit);
    [x, y] = [(width - w) / 2, (height - h) / 2];
  }
  const at = (point) => point && [x + w * point[0], y + h * (1 - point[1])].map((z) => +z.toFixed(1));
  const rule = (from, to, colour) => shape("path", {d: pathThrough([at(from), at(to)]), stroke: colour});
  const under = (text, place, line) =>
    words(text, Math.min(x + w * place, width - widthOf(text) / 2), y + h + 1.15 * em * line, "middle");

  for (const [place, text] of axes.bare ? [] : ticks(axes.y, axes.log_y, Math.min(5, Math.max(2, h / (2.2 * em))))) {
    parts.push(rule([0, place], [1, place], GRID_LINE), words(text, x - 4, y + h * (1 - place) + 0.35 * em, "end"));
  }
  for (const [place, text] of numbered ? ticks(axes.x, axes.log_x, Math.min(6, w / (4.5 * em))) : []) {
    parts.push(rule([place, 0], [place, 1], GRID_LINE), under(text, place, 1));
  }
  const span = axes.x[1] - axes.x[0];
  if (named) {
    parts.push(...fitted(axes.names, w / span).map((name, i) => under(name, (i - axes.x[0]) / span, 1)));
  }
  if (axes.x_label) parts.push(under(axes.x_label, 0.5, lines));
  if (!axes.square) parts.push(rule([0, 0], [1, 0], FAINT));
  if (!axes.bare) parts.push(rule([0, 0], [0, 1], FAINT));

  // A nested svg clips, and its margin keeps a stroke along the edge whole.
  const box = [x - 6, y - 6, w + 12, h + 12], point = 0.08 * em * Math.min(1, 0.45 + width / (60 * em));
  const clipped = shape("svg", {x: box[0], y: box[1], width: box[2], height: box[3], viewBox: box});
  parts.push(clipped);
  for (const {brush, runs, texts, sizes} of layers) {
    const placed = runs.map((steps) => pointsOf(steps, grid).map(at));
    if (brush.kind !== "words") clipped.append(stroke(brush, placed, sizes, point));
    else if (!axes.names || texts.every((text) => widthOf(text) + 4 < w / span)) {
      placed.flat().forEach((where, i) => where && parts.push(
        words(texts[i], where[0], Math.max(where[1] - 0.25 * em, 0.8 * em), "middle", {fill: brush.colour})));
    }
  }
  svg.replaceChildren(...parts);
}

// Each panel is a list of numbers into the recording's pool: its axes, and then its layers.
// This sets the titles and legends, and returns what draws the plots once the layout is known.
function layOut(parent, panels, {pool, grid}) {
  while (parent.children.length > panels.length) parent.lastChild.remove();
  while (parent.children.length < panels.length) {
    const plot = element("div", {className: "plot"}, shape("svg", {role: "group"}));
    parent.append(element("figure", {}, element("figcaption"), plot));
  }
  return panels.map(([first, ...rest], i) => {
    const figure = parent.children[i], [caption, plot] = figure.children, axes = pool[first];
    const layers = rest.map((number) => pool[number])
      .map(([brush, runs, texts, sizes]) => ({brush: pool[brush], runs, texts, sizes}));
    const brushes = [...new Set(layers.map((layer) => layer.brush))].filter((brush) => brush.label);
    const key = JSON.stringify([axes.title, brushes]);
    if (figure.key !== key) {
      figure.key = key;
      caption.replaceChildren(element("h2", {}, axes.title), ...brushes.map(legendEntry));
      plot.firstChild.setAttribute("aria-label", axes.title);
    }
    figure.style.flexGrow = axes.height;
    return () => drawPlot(plot.firstChild, axes, layers, grid);
  });
}
