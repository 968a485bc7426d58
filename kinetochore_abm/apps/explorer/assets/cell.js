// What a kinetochore holds, as in model/attachments.py.
const OWN_POLE = 1, FAR_POLE = 2

const largestOf = new WeakMap()

// The largest size in an array, which is looked for once.
function largest(values) {
  if (!largestOf.has(values)) {
    largestOf.set(values, values.reduce((most, x) => Math.abs(x) > most ? Math.abs(x) : most, 0))
  }
  return largestOf.get(values)
}

// The half-width and half-height in µm that hold all of these cells, so that they share one scale.
function reachOf(cells) {
  const along = cells.flatMap(({film: {data}}) => [data.position, data.pole_left, data.pole_right])
  const across = cells.map(({places}) => places.data.height)
  return [along, across].map((arrays) => 1.08 * Math.max(0.1, ...arrays.map(largest)))
}

// Draws a cell from the side, at a time. Returns what finds the pair that is nearest to a pixel.
function drawCell(canvas, {film: {data}, places}, time, chosen, [reach, radius], colors) {
  if (!canvas.clientWidth) return null
  const {lines, dot, pixelX, pixelY, bottom} = sheetOf(canvas, 0, reach, colors)
  // A low panel squeezes the plate, but a high one does not stretch it.
  const top = Math.max(radius, reach * bottom / canvas.clientWidth)
  const interval = data.time[1] - data.time[0]
  const frame = Math.round((time - data.time[0]) / interval)
  if (!(frame >= 0 && frame < data.time.length)) return null

  const heights = places.data.height
  const count = data.position.length / data.time.length, sides = count / heights.length
  const kinetochores = Array.from({length: count}, (_, n) => ({
    pair: Math.floor(n / sides),
    side: n % sides,
    holds: data.holds[frame * count + n],
    place: [data.position[frame * count + n], heights[Math.floor(n / sides)] / top],
  })).filter(({place}) => place.every(isFinite))
  const poles = [data.pole_left[frame], data.pole_right[frame]]
  // Without poles, fibres leave the picture on their side.
  const root = (side, y) => isNaN(poles[side]) ? [side ? reach : -reach, y] : [poles[side], 0]
  const fibres = (kind) => kinetochores
    .filter(({holds}) => holds & kind)
    .map(({side, place}) => [root(kind == OWN_POLE ? side : 1 - side, place[1]), place])

  lines(colors.detached, 0.7, fibres(OWN_POLE))
  lines(colors.wrong, 1.3, fibres(FAR_POLE))
  for (const {side, place} of kinetochores) dot(side ? colors.right : colors.left, 2.8, place)
  for (const {pair, place} of kinetochores) if (pair === chosen) dot("black", 5.5, place, true)
  for (const pole of poles.filter(isFinite)) dot(colors.ink, 5, [pole, 0])

  return (x, y) => {
    const distance = ({place}) => Math.hypot(pixelX(place[0]) - x, pixelY(place[1]) - y)
    return kinetochores.reduce((best, one) => distance(one) < distance(best) ? one : best).pair
  }
}
