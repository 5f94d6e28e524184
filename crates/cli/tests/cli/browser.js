// Measures a report once the browser has laid it out, and replaces the page with the findings.
const faults = [];
const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
const pictures = [...document.querySelectorAll("svg")];
let labels = 0;
for (const picture of pictures) {
  const frame = picture.getBoundingClientRect();
  const texts = [...picture.querySelectorAll("text")].filter((text) => text.textContent.trim());
  const dots = picture.querySelector(".place") ? [...picture.querySelectorAll("circle")] : [];
  if (frame.width < 200 || frame.height < 40 || !texts.length) faults.push("a picture is empty");
  labels += picture.querySelectorAll(".place").length;
  texts.forEach((text, at) => {
    const [box, name] = [text.getBoundingClientRect(), text.textContent.trim()];
    if (!box.width) faults.push(`${name} is not drawn`);
    if (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom) {
      faults.push(`${name} leaves its picture`);
    }
    for (const other of [...texts.slice(0, at), ...dots]) {
      if (meet(box, other.getBoundingClientRect())) faults.push(`${name} meets ${other.textContent.trim()}`);
    }
  });
}
if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is wider than the window");
const headings = [...document.querySelectorAll("h2")].map((heading) => heading.textContent);
const marked = [...document.querySelectorAll("tr")].filter((row) => getComputedStyle(row).backgroundColor.startsWith("rgb("));
const findings = { faults, headings, labels, pictures: pictures.length, marked: marked.length };
document.body.textContent = `FINDINGS${JSON.stringify(findings)}FINDINGS`;
