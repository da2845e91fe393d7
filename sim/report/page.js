// Draws each figure from the JSON beside it. Of a set of choices, only the chosen one is drawn.
const narrow = matchMedia("(max-width: 640px)");

async function unpack(script) {
  const bytes = Uint8Array.from(atob(script.textContent), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function shortened(label) {
  const letters = label.match(/&#?\w+;|./gsu) ?? [];
  return letters.length > 17 ? letters.slice(0, 16).join("") + "…" : label;
}

// On a phone, names are cut short, colour bars lie below, and a drag scrolls the page.
function squeeze({ data, layout }) {
  layout.font.size = 11;
  layout.dragmode = false;
  layout.height = layout.meta?.narrow_height ?? layout.height;
  layout.margin.r = Math.min(layout.margin.r, 10);
  layout.showlegend = false;
  if (layout.yaxis.ticktext) {
    layout.yaxis.ticktext = layout.yaxis.ticktext.map(shortened);
    layout.yaxis.tickfont = { size: Math.min(layout.yaxis.tickfont?.size ?? 10, 10) };
  }
  for (const trace of data) {
    if (["wide", "narrow"].includes(trace.meta)) trace.visible = trace.meta === "narrow";
    if (trace.meta === "circles") trace.marker.sizeref = 2;
    if (trace.colorbar && !layout.meta?.least_width) {
      Object.assign(trace.colorbar, { orientation: "h", y: 1, yanchor: "bottom" });
      trace.colorbar.title.side = "top";
    }
  }
}

// Plotly's own legend would take a column of a phone's screen. This one wraps, as text does.
function legend({ data, layout }) {
  const listed = data.filter((trace) => trace.name && trace.showlegend !== false);
  if (!(layout.showlegend ?? listed.length > 1)) return [];
  return listed.map((trace) => {
    const item = document.createElement("span"), mark = document.createElement("i");
    const own = [trace.marker?.line?.color, trace.line?.color, trace.marker?.color].find(Boolean);
    const colour = own ?? layout.colorway[data.indexOf(trace) % layout.colorway.length];
    mark.style.borderTop = trace.line?.dash ? `2px dashed ${colour}` : `8px solid ${colour}`;
    item.append(mark, new DOMParser().parseFromString(trace.name, "text/html").body.textContent);
    return item;
  });
}

async function draw(holder) {
  const chosen = holder.querySelector("select")?.selectedIndex ?? 0;
  const figure = await unpack(holder.querySelectorAll("script")[chosen]);
  const plot = holder.querySelector(".plot"), meta = figure.layout.meta ?? {};
  holder.querySelector(".legend-row").replaceChildren(...(narrow.matches ? legend(figure) : []));
  if (narrow.matches) squeeze(figure);
  plot.style.minWidth = meta.least_width ? `${meta.least_width}px` : "";
  plot.style.maxWidth = meta.most_width ? `${meta.most_width}px` : "";
  const config = { responsive: true, displaylogo: false, showSendToCloud: false };
  if (narrow.matches) config.displayModeBar = false;
  Plotly.purge(plot);
  await Plotly.newPlot(plot, { ...figure, config });
}

const holders = [...document.querySelectorAll("figure")];
for (const holder of holders) {
  holder.querySelector("select")?.addEventListener("change", () => draw(holder));
}
narrow.addEventListener("change", () => holders.forEach(draw));
Promise.all(holders.map(draw)).then(() => (document.body.dataset.drawn = holders.length));
