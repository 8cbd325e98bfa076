--- Sets up a Prolog buffer.
local client = require('herbrand.client')
local refresh = require('herbrand.refresh')
local unnamed = require('herbrand.unnamed')

local M = {}

--- The name by which the server knows each buffer.
---@type table<integer, string?>
local names = {}

--- What Neovim does by itself for any language server from 0.10 on.
---@param buffer integer
local function add_lsp_defaults(buffer)
  vim.bo[buffer].omnifunc = 'v:lua.vim.lsp.omnifunc'
  vim.bo[buffer].tagfunc = 'v:lua.vim.lsp.tagfunc'
  if vim.fn.maparg('K', 'n') == '' then
    vim.keymap.set('n', 'K', vim.lsp.buf.hover, { buffer = buffer })
  end
end

--- An empty .pl file was taken for Prolog, and may turn out to be Perl.
---@param buffer integer
local function detect_again_when_written(buffer)
  vim.api.nvim_create_autocmd('BufWritePost', {
    buffer = buffer,
    once = true,
    nested = true,
    callback = function()
      local lines = vim.api.nvim_buf_get_lines(buffer, 0, -1, false)
      if require('herbrand.detect').looks_like_prolog(lines) then
        return
      end
      for _, attached in ipairs(client.all(buffer)) do
        vim.lsp.buf_detach_client(buffer, attached.id)
      end
      vim.bo[buffer].filetype = 'perl'
    end,
  })
end

---@param buffer integer
function M.open(buffer)
  if vim.bo[buffer].buftype ~= '' then
    return
  end
  local program = client.command()[1]
  if vim.fn.executable(program) == 0 then
    local message = 'Herbrand: cannot run `%s`. Put it on the PATH, then run :Herbrand restart'
    vim.notify_once(message:format(program), vim.log.levels.WARN)
    return
  end
  names[buffer] = vim.api.nvim_buf_get_name(buffer)
  unnamed.serve(buffer)
  if not vim.lsp.enable then
    client.attach(buffer)
  end
  if vim.fn.has('nvim-0.10') == 0 then
    add_lsp_defaults(buffer)
  end
  local is_empty = vim.api.nvim_buf_get_offset(buffer, vim.api.nvim_buf_line_count(buffer)) <= 1
  if is_empty and vim.endswith(vim.api.nvim_buf_get_name(buffer), '.pl') then
    detect_again_when_written(buffer)
  end
  refresh.watch(buffer)
  require('herbrand.debugging').register()
end

-- These are global, since a buffer loses its own autocommands when a write gives it its first name.
local group = vim.api.nvim_create_augroup('herbrand.buffer', {})

-- Neovim does not always tell the server of a new name, which may also have another root folder.
vim.api.nvim_create_autocmd({ 'BufFilePost', 'BufWritePost' }, {
  group = group,
  callback = function(event)
    local name = vim.api.nvim_buf_get_name(event.buf)
    if names[event.buf] and names[event.buf] ~= name then
      names[event.buf] = name
      vim.schedule(client.restart)
    end
  end,
})

vim.api.nvim_create_autocmd('BufEnter', {
  group = group,
  callback = function(event)
    if names[event.buf] then
      unnamed.serve(event.buf)
    end
  end,
})

return M
