--- Buffers without a name.
---
--- Neovim gives them all one URI, and cannot find its way back from that to a buffer. So the server
--- has the text of the one that was entered last, and its diagnostics are placed here.
local client = require('herbrand.client')

local M = {}

--- As the server spells it.
local URI = 'file:///'

---@type integer?
local served

---@param buffer integer
---@return boolean
local function is_unnamed(buffer)
  return vim.api.nvim_buf_is_loaded(buffer) and vim.api.nvim_buf_get_name(buffer) == ''
end

--- Whether the server would take this buffer for another.
---@param buffer integer
---@return boolean
function M.is_displaced(buffer)
  return buffer ~= served and is_unnamed(buffer)
end

--- Has the server read this buffer in place of any other without a name.
---@param buffer integer
function M.serve(buffer)
  if not M.is_displaced(buffer) then
    return
  end
  served = buffer
  local text = table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), '\n') .. '\n'
  local document = { uri = URI, languageId = 'prolog', version = 0, text = text }
  for _, server in ipairs(client.all(buffer)) do
    client.call(server, 'notify', 'textDocument/didClose', { textDocument = { uri = URI } })
    client.call(server, 'notify', 'textDocument/didOpen', { textDocument = document })
  end
end

---@param position lsp.Position
---@param encoding string
---@return integer
local function byte_column(position, encoding)
  local line = vim.api.nvim_buf_get_lines(served, position.line, position.line + 1, false)[1] or ''
  if encoding == 'utf-8' then
    return math.min(position.character, #line)
  end
  local is_within, column = pcall(vim.str_byteindex, line, position.character, true)
  return is_within and column or #line
end

--- The handler of `textDocument/publishDiagnostics`.
---@type lsp.Handler
function M.on_diagnostics(failure, result, context, config)
  if result.uri ~= URI then
    return vim.lsp.handlers[context.method](failure, result, context, config)
  end
  local server = vim.lsp.get_client_by_id(context.client_id)
  if not (server and served and is_unnamed(served)) then
    return
  end
  local diagnostics = vim.tbl_map(function(found)
    local start, finish = found.range.start, found.range['end']
    return {
      lnum = start.line,
      col = byte_column(start, server.offset_encoding),
      end_lnum = finish.line,
      end_col = byte_column(finish, server.offset_encoding),
      severity = found.severity,
      message = found.message,
      source = found.source,
      code = found.code,
    }
  end, result.diagnostics)
  vim.diagnostic.set(vim.lsp.diagnostic.get_namespace(server.id), served, diagnostics)
end

return M
