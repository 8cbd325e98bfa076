--- Draws lenses at the ends of their lines.
---
--- Up to 0.11, Neovim draws the lenses that it is given. From 0.12 on it draws only those that it
--- has fetched itself, each on a line of its own, and only if the user enables that.
local M = {}

local codelens = vim.lsp.codelens

---@param client_id integer
---@param buffer integer
---@param lenses lsp.CodeLens[]
local function give_to_neovim(client_id, buffer, lenses)
  if #lenses == 0 and #codelens.get(buffer) == 0 then
    return
  end
  if #lenses == 0 and not codelens.clear then
    -- Neovim 0.7 leaves the old lenses up when there are no new ones.
    local namespace = vim.api.nvim_create_namespace('vim_lsp_codelens:' .. client_id)
    vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  end
  codelens.save(lenses, buffer, client_id)
  codelens.display(lenses, buffer, client_id)
end

---@param client_id integer
---@param buffer integer
---@param lenses lsp.CodeLens[]
local function draw(client_id, buffer, lenses)
  local namespace = vim.api.nvim_create_namespace('herbrand.codelens:' .. client_id)
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  if codelens.is_enabled({ bufnr = buffer, client_id = client_id }) then
    return
  end
  table.sort(lenses, function(left, right)
    return left.range.start.character < right.range.start.character
  end)
  ---@type table<integer, [string, string][]>
  local rows = {}
  for _, lens in ipairs(lenses) do
    local chunks = rows[lens.range.start.line] or {}
    chunks[#chunks + 1] = #chunks > 0 and { ' | ', 'LspCodeLensSeparator' } or nil
    chunks[#chunks + 1] = { lens.command.title, 'LspCodeLens' }
    rows[lens.range.start.line] = chunks
  end
  for row, chunks in pairs(rows) do
    local style = { virt_text = chunks, hl_mode = 'combine', strict = false }
    vim.api.nvim_buf_set_extmark(buffer, namespace, row, 0, style)
  end
end

--- Replaces a client's lenses in a buffer with these, which are resolved.
---@type fun(client_id: integer, buffer: integer, lenses: lsp.CodeLens[])
M.show = codelens.enable and draw or give_to_neovim

return M
