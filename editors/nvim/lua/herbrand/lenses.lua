--- Fetches the lenses that are on screen.
---
--- `vim.lsp.codelens.refresh` would evaluate every query of a long file, and it drops a call that
--- comes while another is under way, which would leave a stale count.
local client = require('herbrand.client')
local show = require('herbrand.lens_display').show

local M = {}

--- Lines above and below a window whose lenses are ready before they scroll into view.
local MARGIN = 100

--- Cancels the requests of the refresh that is under way.
---@type fun()[]
local cancels = {}

---@param lens lsp.CodeLens
---@param buffer integer
---@return boolean
local function is_near_screen(lens, buffer)
  local line = lens.range.start.line + 1
  for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
    if
      line >= vim.fn.line('w0', window) - MARGIN and line <= vim.fn.line('w$', window) + MARGIN
    then
      return true
    end
  end
  return false
end

---@param server vim.lsp.Client
---@param buffer integer
local function fetch(server, buffer)
  local tick = vim.api.nvim_buf_get_changedtick(buffer)
  local function request(method, parameters, on_result)
    cancels[#cancels + 1] = client.request(server, buffer, method, parameters, function(_, result)
      if
        vim.api.nvim_buf_is_loaded(buffer) and vim.api.nvim_buf_get_changedtick(buffer) == tick
      then
        on_result(result)
      end
    end)
  end
  request(
    'textDocument/codeLens',
    { textDocument = { uri = vim.uri_from_bufnr(buffer) } },
    function(all)
      local near = vim.tbl_filter(function(lens)
        return is_near_screen(lens, buffer)
      end, all or {})
      local resolved, pending = {}, #near
      if pending == 0 then
        show(server.id, buffer, resolved)
      end
      local function add(lens)
        resolved[#resolved + 1] = lens and lens.command and lens or nil
        pending = pending - 1
        if pending == 0 then
          show(server.id, buffer, resolved)
        end
      end
      for _, lens in ipairs(near) do
        if lens.command then
          add(lens)
        else
          request('codeLens/resolve', lens, add)
        end
      end
    end
  )
end

function M.refresh()
  for _, cancel in ipairs(cancels) do
    cancel()
  end
  cancels = {}
  local buffers = {}
  for _, window in ipairs(vim.api.nvim_tabpage_list_wins(0)) do
    buffers[vim.api.nvim_win_get_buf(window)] = true
  end
  for buffer in pairs(buffers) do
    for _, server in ipairs(client.all(buffer)) do
      fetch(server, buffer)
    end
  end
end

--- Takes down the lenses of a server that has stopped.
---@param client_id integer
function M.clear(client_id)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) then
      show(client_id, buffer, {})
    end
  end
end

return M
