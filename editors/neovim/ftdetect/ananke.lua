-- `.xml` and `.q` also belong to other languages, so they are taken only where they are UPPAAL's.
local function uppaal_xml(_, buffer)
  local start = table.concat(vim.api.nvim_buf_get_lines(buffer, 0, 20, false), "\n")
  return start:find("<nta[%s>]") and "xml.uppaal" or nil
end

local function uppaal_queries(path, buffer)
  if table.concat(vim.api.nvim_buf_get_lines(buffer, 0, 20, false)):find('@model "', 1, true) then
    return "uppaal-query"
  end
  for _, extension in ipairs({ "xta", "ta", "xml" }) do
    if vim.uv.fs_stat(vim.fn.fnamemodify(path, ":r") .. "." .. extension) then
      return "uppaal-query"
    end
  end
end

vim.filetype.add({
  extension = { tas = "tas", xta = "tas", ta = "tas", tck = "tchecker" },
  pattern = {
    [".*%.xml"] = { uppaal_xml, { priority = 1 } },
    [".*%.q"] = { uppaal_queries, { priority = 1 } },
  },
})
