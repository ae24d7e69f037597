// Lists the text on a page that overlaps other text, leaves its box, or is too small to read.
const faults = [];
const pieces = [];
const within = (a, b) =>
  a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
// A line's rectangle includes the font's leading, which holds no ink.
const ink = (r) => new DOMRect(r.x, r.y + r.height * 0.2, r.width, r.height * 0.6);

const main = document.querySelector("main");
const walker = document.createTreeWalker(main, NodeFilter.SHOW_TEXT);
while (walker.nextNode()) {
  const node = walker.currentNode;
  const parent = node.parentElement;
  const text = node.data.trim();
  if (!text || parent.tagName === "title") continue;
  const range = document.createRange();
  range.selectNodeContents(node);
  const frames = [
    main,
    parent.closest("td, th, li, svg, header > div, .verdict"),
    parent.closest("header, .summary"),
    parent.closest(".box")?.querySelector(".shape"),
    parent.closest(".tools") && parent.closest(".tool-lists"),
  ];
  for (const rect of [...range.getClientRects()].filter((r) => r.width > 0).map(ink)) {
    pieces.push({ text, rect });
    if (frames.some((frame) => frame && !within(rect, frame.getBoundingClientRect())))
      faults.push(`cut: ${text}`);
  }
  if (/^\w{1,8}$/.test(text) && new Set([...range.getClientRects()].map((r) => r.top)).size > 1)
    faults.push(`broken: ${text}`);
  const size = parseFloat(getComputedStyle(parent).fontSize) * (parent.getScreenCTM?.().a ?? 1);
  if (size < 8) faults.push(`${size.toFixed(1)} px: ${text}`);
}

pieces.sort((a, b) => a.rect.top - b.rect.top);
pieces.forEach((a, index) => {
  for (const b of pieces.slice(index + 1)) {
    if (b.rect.top >= a.rect.bottom) break;
    if (Math.min(a.rect.right, b.rect.right) - Math.max(a.rect.left, b.rect.left) > 1)
      faults.push(`overlap: ${a.text} / ${b.text}`);
  }
});
const report = JSON.stringify({ faults, texts: pieces.length });
document.body.textContent = `REPORT:${encodeURIComponent(report)}:`;
