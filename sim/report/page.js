// Draws each figure from the JSON beside it. Of a set of choices, only the chosen one is drawn.
const settings = { responsive: true, displaylogo: false, showSendToCloud: false };

async function unpack(script) {
  const bytes = Uint8Array.from(atob(script.textContent), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

async function draw(holder) {
  const chosen = holder.querySelector("select")?.selectedIndex ?? 0;
  const figure = await unpack(holder.querySelectorAll("script")[chosen]);
  const plot = holder.querySelector(".plot");
  Plotly.purge(plot);
  await Plotly.newPlot(plot, { ...figure, config: settings });
}

const holders = [...document.querySelectorAll("figure")];
for (const holder of holders) {
  holder.querySelector("select")?.addEventListener("change", () => draw(holder));
}
Promise.all(holders.map(draw)).then(() => (document.body.dataset.drawn = holders.length));
