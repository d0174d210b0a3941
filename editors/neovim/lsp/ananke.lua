local function refresh_lenses(client)
  for buffer in pairs(client.attached_buffers) do
    vim.lsp.codelens.refresh({ bufnr = buffer })
  end
end

---@type vim.lsp.Config
return {
  cmd = { "ananke", "lsp" },
  filetypes = { "tas", "tchecker", "uppaal-query", "xml.uppaal" },
  root_markers = { ".git" },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = {
    ["workspace/codeLens/refresh"] = function(_, _, context)
      refresh_lenses(assert(vim.lsp.get_client_by_id(context.client_id)))
      return vim.NIL
    end,
  },
  on_attach = function(client, buffer)
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    refresh_lenses(client)
    vim.api.nvim_create_autocmd({ "TextChanged", "InsertLeave" }, {
      group = vim.api.nvim_create_augroup("ananke.lenses." .. buffer, {}),
      buffer = buffer,
      callback = function()
        vim.lsp.codelens.refresh({ bufnr = buffer })
      end,
    })
    local function command(name, id, description)
      vim.api.nvim_buf_create_user_command(buffer, name, function(call)
        local arguments = { uri = vim.uri_from_bufnr(buffer), spec = call.fargs[1] }
        client:exec_cmd({ title = description, command = id, arguments = { arguments } }, { bufnr = buffer })
      end, { nargs = "?", desc = description })
    end
    command("AnankeVerify", "ananke.verify", "Verify one spec, or all")
    command("AnankeStop", "ananke.stop", "Stop one check, or all")
  end,
}
