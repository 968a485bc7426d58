// The parts of a tip's state, as in picture.py.
const GROWS = 1, ATTACHED = 2, WRONG = 4

// Draws one frame of a pair, with its microtubules.
function drawSpindle(canvas, data, frame, sides, colors) {
  const centre = data.view_centre[frame], reach = data.view_reach[frame]
  const {lines, bottom} = sheetOf(canvas, centre, reach, colors)
  const poles = [data.pole_left[frame], data.pole_right[frame]]
  const roots = poles.map((pole, n) => isNaN(pole) ? centre + (n ? reach : -reach) : pole)

  function drawSide(side, n) {
    const count = data.tips.length / data.time.length / sides.length
    const thickness = Math.min(0.55 * bottom / count, 4)
    const kinetochore = data[side][frame]
    for (let row = 0; row < count; row++) {
      const index = (frame * sides.length + n) * count + row
      const tip = data.tips[index], state = data.states[index]
      const pole = state & WRONG ? 1 - n : n
      // A wrong microtubule passes the sister between the sister's own.
      const y = 1.9 * ((row + (state & WRONG ? 1 : 0.5)) / count - 0.5)
      const kind = state & ATTACHED ? (state & WRONG ? "wrong" : side) : "detached"
      if ((pole ? 1 : -1) * (roots[pole] - tip) > 0) {
        lines(colors[kind], thickness, [[[tip, y], [roots[pole], y]]], state & GROWS ? [] : [4, 3])
      }
      if (state & ATTACHED) lines("black", 0.8, [[[tip, y], [kinetochore, y]]])
    }
    lines(colors[side], 5, [[[kinetochore, -1], [kinetochore, 1]]])
  }

  if (data.is_joined[frame]) {
    const zigzag = [0, 0, 1, -1, 1, -1, 1, -1, 1, -1, 0, 0]
    const step = data.separation[frame] / (zigzag.length - 1)
    lines(colors.separation, 2, [zigzag.map((y, n) => [data.left[frame] + n * step, 0.13 * y])])
  }
  sides.forEach(drawSide)
  lines(colors.pinned, 5, poles.filter(isFinite).map((x) => [[x, -1], [x, 1]]))
}
