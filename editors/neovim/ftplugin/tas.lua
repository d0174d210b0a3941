vim.bo.commentstring = "// %s"
vim.bo.comments = "s1:/*,mb:*,ex:*/,:///,://"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.b.undo_ftplugin = "setlocal commentstring< comments< expandtab< shiftwidth<"

-- The grammar in editors/tree-sitter, if it has been installed.
if vim.treesitter.language.add("tas") then
  vim.treesitter.start()
end
