if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("Ananke needs Neovim 0.11 or later.", vim.log.levels.WARN)
  return
end

vim.lsp.enable("ananke")

-- Neovim's own links give clocks, channels and processes one colour.
for token, group in pairs({
  ["type.typeParameter"] = "Special",
  ["type.event"] = "String",
  ["type.enumMember"] = "Identifier",
  ["typemod.variable.readonly"] = "Constant",
  ["typemod.typeParameter.frozen"] = "Underlined",
}) do
  for _, filetype in ipairs({ "tas", "uppaal-query" }) do
    vim.api.nvim_set_hl(0, ("@lsp.%s.%s"):format(token, filetype), { link = group, default = true })
  end
end
