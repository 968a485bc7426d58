// Draws one frame of the spindle. A plot of Bokeh's would take too long to repaint for a film.
function drawSpindle(canvas, data, frame, sides, colors) {
  const GROWS = 1, ATTACHED = 2
  const MARGIN = 12, AXIS_HEIGHT = 38  // pixels
  const {clientWidth: width, clientHeight: height} = canvas
  canvas.width = width * devicePixelRatio  // This clears it too.
  canvas.height = height * devicePixelRatio
  const pen = canvas.getContext("2d")
  pen.scale(devicePixelRatio, devicePixelRatio)

  const centre = data.view_centre[frame], reach = data.view_reach[frame]
  const bottom = height - AXIS_HEIGHT
  const pixelX = (x) => width / 2 + (x - centre) / reach * (width / 2 - MARGIN)
  const pixelY = (y) => (1 - y / 1.05) * bottom / 2  // from -1 to 1

  function line(color, thickness, ...points) {
    pen.beginPath()
    for (const [x, y] of points) pen.lineTo(pixelX(x), pixelY(y))
    Object.assign(pen, {strokeStyle: color, lineWidth: thickness}).stroke()
  }

  function drawAxis() {
    const power = 10 ** Math.floor(Math.log10(reach / 4))
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= reach / 5)
    Object.assign(pen, {font: "12px Helvetica, sans-serif", textAlign: "center"})
    for (let n = Math.ceil((centre - reach) / step); n * step <= centre + reach; n++) {
      const x = pixelX(n * step)
      pen.fillStyle = colors.pinned
      pen.fillRect(x - 0.5, bottom, 1, 4)
      pen.fillStyle = colors.ink
      pen.fillText(`${Number((n * step).toPrecision(6))}`.replace("-", "−"), x, bottom + 17)
    }
    pen.fillText("position (µm)", width / 2, bottom + 33)
    line(colors.pinned, 1, [centre - reach, -1.05], [centre + reach, -1.05])
  }

  function drawSide(side, n) {
    const count = data.tips.length / data.time.length / sides.length
    const thickness = Math.min(0.55 * bottom / count, 4)
    const kinetochore = data[side][frame], outward = n ? 1 : -1
    const hasPole = isFinite(data.pole[frame])
    const root = hasPole ? outward * data.pole[frame] : centre + outward * reach
    for (let row = 0; row < count; row++) {
      const index = (frame * sides.length + n) * count + row
      const tip = data.tips[index], state = data.states[index]
      const y = 1.9 * ((row + 0.5) / count - 0.5)
      const kind = state & ATTACHED ? (state & GROWS ? side : "shrinking") : "detached"
      if (outward * (root - tip) > 0) line(colors[kind], thickness, [root, y], [tip, y])
      if (state & ATTACHED) line("black", 0.8, [tip, y], [kinetochore, y])
    }
    line(colors[side], 5, [kinetochore, -1], [kinetochore, 1])
    if (hasPole) line(colors.pinned, 5, [root, -1], [root, 1])
  }

  drawAxis()
  pen.clip(new Path2D(`M${MARGIN} 0H${width - MARGIN}V${bottom}H${MARGIN}Z`))
  line(colors.detached, 1, [0, -1.05], [0, 1.05])
  if (data.is_joined[frame]) {
    const zigzag = [0, 0, 1, -1, 1, -1, 1, -1, 1, -1, 0, 0]
    const step = data.separation[frame] / (zigzag.length - 1)
    line(colors.separation, 2, ...zigzag.map((y, n) => [data.left[frame] + n * step, 0.13 * y]))
  }
  sides.forEach(drawSide)
}
