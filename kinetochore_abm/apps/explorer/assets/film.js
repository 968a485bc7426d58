// Plays the frames in the browser: the cells, the spindle, the dots on the loop, and the cursor.
export default ({run, cell, filmed, loop, chromosome, colors, borders}) => {
  const FRAMES_PER_SECOND = 20
  const element = (id) => document.getElementById(id)
  const [play, clock, cursor] = ["play", "clock", "cursor"].map(element)
  let frame = 0
  let timer = null
  let request = null
  let pairAt = null

  const lastFrame = () => run.data.time.length - 1
  const share = (x, {start, end}) => (x - start) / (end - start)

  function placeDot(side) {
    const x = share(run.data[`force_${side}`][frame], loop.x_range)
    const y = share(run.data[`velocity_${side}`][frame], loop.y_range)
    const dot = element(`${side}-dot`)
    const right = dot.parentElement.clientWidth - borders.right
    dot.hidden = !(x >= 0 && x <= 1 && y >= 0 && y <= 1)
    dot.style.translate =
      `${right - (1 - x) * loop.inner_width}px ${borders.top + (1 - y) * loop.inner_height}px`
  }

  // The style sheet shows the panels that these classes call for.
  function arrange(sides) {
    const classes = document.body.classList
    classes.toggle("has-cell", cell.film.data.time.length > 0)
    classes.toggle("has-filmed", filmed.film.data.time.length > 0)
    classes.toggle("has-one-side", sides.length == 1)
    classes.toggle("has-wrong", run.data.states.some((state) => state & WRONG))
  }

  const sidesOf = (data) => ["left", "right"].filter((side) => !isNaN(data[side][0]))

  function draw() {
    const data = run.data
    if (lastFrame() < 0) return
    frame = Math.min(frame, lastFrame())
    drawSpindle(element("spindle"), data, frame, sidesOf(data), colors)
    if (cell.film.data.time.length > 0) {
      const time = data.time[frame], reach = reachOf([cell, filmed])
      const chosen = Math.min(chromosome.value, cell.places.data.height.length - 1)
      pairAt = drawCell(element("cell"), cell, time, chosen, reach, colors)
      const filmedPair = filmed.places.data.is_chosen?.indexOf(1)
      drawCell(element("filmed"), filmed, time, filmedPair, reach, colors)
    }
    placeDot("left")
    placeDot("right")
    clock.textContent = `${data.time[frame].toFixed(1)} min`
    cursor.style.setProperty("--share", frame / lastFrame())
  }

  // New data come in several messages, so this waits for the next paint.
  function redraw() {
    cancelAnimationFrame(request)
    request = requestAnimationFrame(() => {
      if (lastFrame() >= 0) arrange(sidesOf(run.data))
      draw()
    })
  }

  function setPlaying(isPlaying) {
    clearInterval(timer)
    timer = !isPlaying ? null : setInterval(() => {
      if (document.hidden || run.tags.includes("held") || lastFrame() < 0) return
      frame = frame < lastFrame() ? frame + 1 : 0
      draw()
    }, 1000 / FRAMES_PER_SECOND)
    play.textContent = isPlaying ? "Pause" : "Play"
  }

  function seek(event) {
    if (event.buttons != 1 || lastFrame() < 0) return
    const {left, width} = cursor.getBoundingClientRect()
    frame = Math.round(Math.min(Math.max((event.clientX - left) / width, 0), 1) * lastFrame())
    draw()
  }

  play.addEventListener("click", () => setPlaying(timer == null))
  cursor.addEventListener("pointerdown", seek)
  cursor.addEventListener("pointermove", seek)
  element("cell").addEventListener("click", ({offsetX, offsetY}) => {
    chromosome.value = pairAt(offsetX, offsetY)
  })
  addEventListener("redraw", redraw)
  addEventListener("resize", redraw)
  setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches)
  redraw()
}
