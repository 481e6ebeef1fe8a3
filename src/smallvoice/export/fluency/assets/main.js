// Reads the report's content, draws it, and connects the page's buttons.

const byId = (id) => document.getElementById(id);
const named = (columns, cells) => Object.fromEntries(columns.map((column, index) => [column, cells[index]]));

const content = JSON.parse(byId("content").textContent);
const readers = content.readers.map(({ row, isCutOff, words }, number) => ({
  number,
  isCutOff,
  row: named(content.readerColumns, row),
  corrections: new Map(),
  words: words.map(([cells, start, end, traits]) => ({
    row: named(content.wordColumns, cells),
    start,
    end,
    ...Object.fromEntries(traits.map((trait) => [trait, true])),
  })),
}));
const records = readers.map((reader) => new RunningRecord(reader));
const store = new Store(`smallvoice ${byId("content").dataset.digest}`, readers, byId("no-storage"));
const player = new Player(content.sound, byId("no-playback"));
const editor = new Editor(byId("editor"), player, (record) => {
  store.save();
  draw([record]);
});

function draw(changed) {
  for (const record of changed) record.draw();
  const marked = records.filter((record) => record.passage);
  const fastest = Math.max(1, ...marked.map((record) => record.rate));
  for (const { summary, rate } of marked) summary.querySelector(".bar").style.width = `${(100 * rate) / fastest}%`;
  editor.draw();
}

/** Plays the whole reading, and points at each word as it is said. */
async function playAll(record, button) {
  const label = button.textContent;
  const ended = player.play(record.reader, 0, Infinity);
  const { playing } = player;
  const point = (time) => {
    record.passage?.querySelector("[data-sounding]")?.removeAttribute("data-sounding");
    const index = record.reader.words.findIndex(({ start, end }) => start !== null && start <= time && time < end);
    record.buttons[index]?.setAttribute("data-sounding", "");
  };
  const timer = setInterval(() => player.playing === playing && point(player.time), 50);
  button.textContent = "■ Stop";
  button.onclick = () => player.stop();
  await ended;
  clearInterval(timer);
  point(NaN);
  button.textContent = label;
  button.onclick = () => playAll(record, button);
}

for (const record of records) {
  record.hasSound = player.pieces(record.reader).length > 0;
  const button = record.section.querySelector(".play-all");
  button.hidden = !record.hasSound;
  button.onclick = () => playAll(record, button);
  if (record.passage) editor.attach(record);
}
byId("export-words").onclick = () => exportWords(content.wordColumns, readers);
byId("export-readers").onclick = () => exportReaders(content.readerColumns, readers);
byId("print").onclick = () => print();
addEventListener("keydown", ({ key }) => key === "Escape" && player.stop());
store.load();
store.follow(() => draw(records));
draw(records);
