// A cleared canvas with an axis from centre - reach to centre + reach, in µm. Heights go from -1 to 1.
// A plot of Bokeh's would take too long to repaint for a film.
function sheetOf(canvas, centre, reach, colors) {
  const MARGIN = 12, AXIS_HEIGHT = 36  // pixels
  const {clientWidth: width, clientHeight: height} = canvas
  canvas.width = width * devicePixelRatio  // This clears it too.
  canvas.height = height * devicePixelRatio
  const pen = canvas.getContext("2d")
  pen.scale(devicePixelRatio, devicePixelRatio)

  const bottom = height - AXIS_HEIGHT
  const pixelX = (x) => width / 2 + (x - centre) / reach * (width / 2 - MARGIN)
  const pixelY = (y) => (1 - y / 1.05) * bottom / 2

  // All the segments in one stroke, which is far quicker than one for each.
  function lines(color, thickness, segments, dashes = []) {
    pen.beginPath()
    for (const points of segments) {
      points.forEach(([x, y], n) => pen[n ? "lineTo" : "moveTo"](pixelX(x), pixelY(y)))
    }
    pen.setLineDash(dashes)
    Object.assign(pen, {strokeStyle: color, lineWidth: thickness}).stroke()
  }

  function dot(color, radius, [x, y], isRing = false) {
    pen.beginPath()
    pen.arc(pixelX(x), pixelY(y), radius, 0, 2 * Math.PI)
    Object.assign(pen, {fillStyle: color, strokeStyle: color, lineWidth: 1.5})
    pen[isRing ? "stroke" : "fill"]()
  }

  const least = 2 * reach * 36 / Math.max(width, 90)  // between ticks, so that their labels fit
  const power = 10 ** Math.floor(Math.log10(least))
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least)
  Object.assign(pen, {font: "11px Helvetica, sans-serif", textAlign: "center"})
  for (let n = Math.ceil((centre - reach) / step); n * step <= centre + reach; n++) {
    const x = pixelX(n * step)
    pen.fillStyle = colors.pinned
    pen.fillRect(x - 0.5, bottom, 1, 4)
    pen.fillStyle = colors.ink
    pen.fillText(`${Number((n * step).toPrecision(6))}`.replace("-", "−"), x, bottom + 16)
  }
  pen.fillText("position (µm)", width / 2, bottom + 31)
  lines(colors.pinned, 1, [[[centre - reach, -1.05], [centre + reach, -1.05]]])
  pen.clip(new Path2D(`M${MARGIN} 0H${width - MARGIN}V${bottom}H${MARGIN}Z`))
  lines(colors.detached, 1, [[[0, -1.05], [0, 1.05]]])
  return {lines, dot, pixelX, pixelY, bottom}
}
