-- `vim.lsp.codelens.refresh` does nothing while an earlier request is under way.
local function refresh_lenses(client, buffer)
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  client:request("textDocument/codeLens", params, vim.lsp.codelens.on_codelens, buffer)
end

-- Neovim draws hints once for each version of a text, but a verdict also changes between edits.
-- Its handler for a refresh makes it draw them again, and asks once more.
local function show_hints(err, hints, context)
  local shown = vim.inspect(hints)
  vim.lsp.handlers["textDocument/inlayHint"](err, hints, context)
  if hints and vim.api.nvim_buf_is_loaded(context.bufnr) and vim.b[context.bufnr].ananke_hints ~= shown then
    vim.b[context.bufnr].ananke_hints = shown
    vim.lsp.handlers["workspace/inlayHint/refresh"](nil, nil, context)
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
      local client = assert(vim.lsp.get_client_by_id(context.client_id))
      for buffer in pairs(client.attached_buffers) do
        refresh_lenses(client, buffer)
      end
      return vim.NIL
    end,
    ["textDocument/inlayHint"] = show_hints,
  },
  on_attach = function(client, buffer)
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    refresh_lenses(client, buffer)
    local group = vim.api.nvim_create_augroup("ananke." .. buffer, {})
    vim.api.nvim_create_autocmd({ "TextChanged", "InsertLeave" }, {
      group = group,
      buffer = buffer,
      callback = function()
        refresh_lenses(client, buffer)
      end,
    })
    -- A hidden buffer gets no refresh, and a file that it imports may have changed meanwhile.
    vim.api.nvim_create_autocmd("BufWinEnter", {
      group = group,
      buffer = buffer,
      callback = function()
        if vim.lsp.inlay_hint.is_enabled({ bufnr = buffer }) then
          vim.lsp.inlay_hint.enable(false, { bufnr = buffer })
          vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
        end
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
