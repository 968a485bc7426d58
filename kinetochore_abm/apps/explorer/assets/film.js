// Plays the frames of `run` in the browser: the spindle, the dots on the loop, and the cursor.
export default ({run, loop, colors}, _document, _data, {index}) => {
  const FRAMES_PER_SECOND = 20
  const element = (id) => document.getElementById(id)
  const [play, clock, cursor, canvas] = ["play", "clock", "cursor", "spindle"].map(element)
  const loopView = index.get_one(loop)
  let frame = 0
  let timer = null

  const lastFrame = () => run.data.time.length - 1

  function placeDot(side) {
    const {x_scale, y_scale, bbox} = loopView.frame
    const x = x_scale.compute(run.data[`force_${side}`][frame])
    const y = y_scale.compute(run.data[`velocity_${side}`][frame])
    const dot = element(`${side}-dot`)
    dot.hidden = !bbox.contains(x, y)
    dot.style.translate = `${x}px ${y}px`
  }

  function draw() {
    const data = run.data
    if (lastFrame() < 0) return
    frame = Math.min(frame, lastFrame())
    const sides = ["left", "right"]
    drawSpindle(canvas, data, frame, sides.filter((side) => !isNaN(data[side][frame])), colors)
    sides.forEach(placeDot)
    clock.textContent = `${data.time[frame].toFixed(1)} min`
    cursor.style.setProperty("--share", frame / lastFrame())
  }

  function setPlaying(isPlaying) {
    clearInterval(timer)
    timer = !isPlaying ? null : setInterval(() => {
      if (document.hidden || lastFrame() < 0) return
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
  // The loop is repainted for new data, new axes and a new size.
  loopView.repainted.connect(draw)
  setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches)
  draw()
}
