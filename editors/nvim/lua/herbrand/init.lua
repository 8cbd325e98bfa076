--- Herbrand for Neovim. It knows no Prolog: it starts the server, and shows what that computes.
local M = {}

---@class herbrand.Options
---@field cmd? string[] The command that starts the server.
---@field settings? table<string, any> Named as in herbrand.toml, which overrides them.
---@field on_attach? fun(client: vim.lsp.Client, buffer: integer)
---@field lenses? boolean Whether to keep the lenses up to date.
---@field split? string The command that opens the window of results.

---@type herbrand.Options
local DEFAULTS = { cmd = { 'herbrand', 'lsp' }, lenses = true, split = 'botright 12split' }

---@type herbrand.Options
M.options = DEFAULTS

--- Optional: the plugin works without it.
---@param options? herbrand.Options
function M.setup(options)
  M.options = vim.tbl_extend('force', DEFAULTS, options or {})
  if vim.lsp.config then
    -- Neovim may have read lsp/herbrand.lua already, and this makes it read it again.
    vim.lsp.config('herbrand', {})
  end
end

return M
