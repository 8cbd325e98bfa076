--- The page of a diagnosis: the next question or the fault, and the replies so far.
local M = {}

local REPLIES = { yes = 'Yes', no = 'No', unsure = 'Not sure' }

--- Neovim 0.7 may decode a JSON null as `vim.NIL`.
---@param value any
---@return table?
local function present(value)
  return type(value) == 'table' and value or nil
end

---@param source table
---@return { uri: string, line: integer }?
local function place(source)
  return type(source.uri) == 'string' and source or nil
end

---@param result table The result of `herbrand.diagnose`.
---@return herbrand.Page
function M.page(result)
  local lines, question, fault = {}, present(result.question), present(result.fault)
  local is_asking = result.status == 'asking'
  if not is_asking then
    lines[1] = { text = result.summary, highlight = 'Title', place = fault and place(fault) }
  end
  for _, clause in ipairs(fault and fault.clauses or {}) do
    lines[#lines + 1] = { text = '  ' .. clause.text, highlight = 'Normal', place = place(clause) }
  end
  for _, note in ipairs(result.notes) do
    lines[#lines + 1] = { text = '% ' .. note, highlight = 'Comment' }
  end
  if question then
    lines[#lines + 1] = { text = question.text .. '  [y/n/?]', highlight = 'Question' }
  end
  if is_asking then
    lines[#lines + 1] = { text = '% ' .. result.summary, highlight = 'Comment' }
  end
  local latest
  lines[#lines + 1] = #result.exchanges > 0 and { text = '' } or nil
  for index = #result.exchanges, 1, -1 do
    local exchange = result.exchanges[index]
    local by = exchange.by == 'user' and '' or ', says the specification'
    local text = ('%% %s  %s%s.'):format(exchange.text, REPLIES[exchange.reply], by)
    lines[#lines + 1] = { text = text, highlight = 'Comment' }
    latest = latest or (exchange.by == 'user' and exchange.id or nil)
  end
  local keys = {}
  keys[#keys + 1] = question and 'y yes   n no   ? not sure' or nil
  keys[#keys + 1] = latest and 'u undo' or nil
  keys[#keys + 1] = result.status ~= 'found' and 'v specification' or nil
  return { lines = lines, keys = keys, question = question and question.id, replied = latest }
end

return M
