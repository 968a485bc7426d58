// Hands the scenario file that the server has put in the button's tags to the browser, to save.
export default (_, button) => {
  const [name, text] = button.tags
  const link = document.createElement("a")
  link.href = URL.createObjectURL(new Blob([text], {type: "application/toml"}))
  link.download = name
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}
