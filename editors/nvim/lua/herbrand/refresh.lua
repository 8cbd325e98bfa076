--- Keeps lenses and results in step with the text, which Neovim does not do by itself.
local M = {}

--- A pause in typing or scrolling, in milliseconds.
local DELAY = 150

local timer = (vim.uv or vim.loop).new_timer()
local results_are_stale = false

---@type table<integer, true?>
local watched = {}

local function refresh()
  if require('herbrand').options.lenses then
    require('herbrand.lenses').refresh()
  end
  if results_are_stale then
    results_are_stale = false
    require('herbrand.results').refresh()
  end
end

--- Refreshes the lenses of every buffer on screen, since one file's meaning depends on others.
---@param also? { results: boolean }
function M.soon(also)
  results_are_stale = results_are_stale or (also ~= nil and also.results)
  timer:start(DELAY, 0, vim.schedule_wrap(refresh))
end

---@param buffer integer
function M.watch(buffer)
  M.soon()
  if watched[buffer] then
    return
  end
  local function changed()
    M.soon({ results = true })
  end
  watched[buffer] = vim.api.nvim_buf_attach(buffer, false, {
    on_lines = changed,
    on_reload = changed,
    on_detach = function()
      watched[buffer] = nil
    end,
  }) or nil
end

vim.api.nvim_create_autocmd({ 'BufWinEnter', 'FocusGained', 'TabEnter', 'WinScrolled' }, {
  group = vim.api.nvim_create_augroup('herbrand.refresh', {}),
  callback = function()
    M.soon()
  end,
})

return M
