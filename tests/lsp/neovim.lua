-- Runs in a headless Neovim that has the plugin, in a folder with the files that it opens.

vim.lsp.config("ananke", { settings = { ananke = { recheck = false } } })

local function await(what, condition)
  assert(vim.wait(90000, condition, 20), "waited in vain for " .. what)
end

local function shown_hints()
  local namespace = vim.api.nvim_get_namespaces()["nvim.lsp.inlayhint"]
  vim.api.nvim__redraw({ buf = 0, valid = false, flush = true })
  return vim.inspect(vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true }))
end

local function await_hint(word)
  await("the hint " .. word, function()
    return shown_hints():find(word, 1, true) ~= nil
  end)
end

for file, filetype in pairs({ ["lamp.xml"] = "xml.uppaal", ["lamp.q"] = "uppaal-query", ["pom.xml"] = "xml" }) do
  vim.cmd.edit(file)
  assert(vim.bo.filetype == filetype, file .. " has the type " .. vim.bo.filetype)
end

vim.cmd.edit("broken.tas")
await("a diagnostic", function()
  return #vim.diagnostic.get(0, { lnum = 0, severity = vim.diagnostic.severity.ERROR }) == 1
end)

vim.cmd.edit("lamp.tas")
await("the lenses", function()
  return #vim.lsp.codelens.get(0) > 0
end)
vim.ui.select = function(choices, _, choose)
  choose(choices[1])
end
vim.fn.search("spec goes_off")
vim.lsp.codelens.run()
await_hint("✓ holds")

vim.api.nvim_buf_set_lines(0, 0, 1, true, { "/* 😀 */ const int LIMIT = 6;" })
vim.cmd.AnankeVerify("goes_off")
await_hint("✗ fails")
assert(not shown_hints():find("holds"), "the old verdict is still shown")

vim.cmd.edit("specs.tas")
await("the command", function()
  return vim.fn.exists(":AnankeVerify") == 2
end)
vim.cmd.AnankeVerify()
await_hint("✓ holds")
vim.cmd.buffer("lamp.tas")
vim.api.nvim_buf_set_lines(0, 0, 1, true, { "const int LIMIT = 7;" })
await_hint("outdated")
vim.cmd.buffer("specs.tas")
assert(not shown_hints():find("holds"), "a verdict outlived an edit to its import")
await_hint("outdated")
print("passed")
