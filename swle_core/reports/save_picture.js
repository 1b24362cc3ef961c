// Draws the one screen onto a 16:9 canvas inside the browser, and saves that as a PNG file.
window.savePicture ??= (async (button) => {
  const [width, height, sharpness] = [1280, 720, 2];
  const slide = button.parentElement.querySelector(".slide").cloneNode(true);
  slide.style.cssText = `box-sizing: border-box; width: ${width}px; height: ${height}px;
    padding: 36px 48px; justify-content: space-between; color: #1c2430; background: #fff;
    font: 16.5px system-ui, "Segoe UI", Helvetica, Arial, sans-serif`;
  // A long question takes smaller type, so that nothing is cut off.
  document.body.append(slide);
  for (let size = 16; slide.scrollHeight > height && size > 10; size -= 0.5) {
    slide.style.fontSize = `${size}px`;
  }
  const space = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(space, "svg");
  const frame = svg.appendChild(document.createElementNS(space, "foreignObject"));
  for (const part of [svg, frame]) {
    part.setAttribute("width", width);
    part.setAttribute("height", height);
  }
  frame.append(slide);
  const image = new Image();
  image.src = "data:image/svg+xml," + encodeURIComponent(new XMLSerializer().serializeToString(svg));
  await image.decode();
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [sharpness * width, sharpness * height];
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  const link = document.createElement("a");
  [link.href, link.download] = [canvas.toDataURL(), "swle-first-page.png"];
  link.click();
});
document.querySelectorAll(".save-picture").forEach((button) => {
  button.onclick = () => window.savePicture(button);
});
