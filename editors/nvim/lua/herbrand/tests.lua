--- Runs tests, and puts those that do not pass in the quickfix list.
local client = require('herbrand.client')

local M = {}

local TITLE = 'Herbrand tests'
local TYPES = { failed = 'E', error = 'E', loops = 'E', undecided = 'W' }

---@class herbrand.TestRow
---@field id string
---@field uri string
---@field line integer
---@field outcome string
---@field message? string
---@field why { text: string, uri?: string, line?: integer }[]

---@type fun()?
local cancel_request

--- The reasons come after their test. |:cnext| stops at those that are about a clause.
---@param tests herbrand.TestRow[]
---@return table[]
local function entries(tests)
  local items = {}
  for _, test in ipairs(tests) do
    if TYPES[test.outcome] then
      items[#items + 1] = {
        bufnr = vim.uri_to_bufnr(test.uri),
        lnum = test.line,
        type = TYPES[test.outcome],
        text = ('%s: %s'):format(test.id, test.message),
      }
      for _, reason in ipairs(test.why) do
        local is_placed = type(reason.uri) == 'string'
        items[#items + 1] = {
          bufnr = is_placed and vim.uri_to_bufnr(reason.uri) or nil,
          lnum = is_placed and reason.line or nil,
          text = reason.text,
        }
      end
    end
  end
  return items
end

---@param result { tests: herbrand.TestRow[], summary: string }
local function show(result)
  local items = entries(result.tests)
  local is_ours = vim.fn.getqflist({ title = true }).title == TITLE
  -- When all pass, the list of another command is left alone.
  if is_ours or #items > 0 then
    vim.fn.setqflist({}, is_ours and 'r' or ' ', { title = TITLE, items = items })
    vim.cmd('botright cwindow')
  end
  vim.notify(result.summary, #items > 0 and vim.log.levels.WARN or vim.log.levels.INFO)
end

--- Runs the tests of a buffer, of its `.plt` file and of what they load.
---@param source integer
---@param filter string Only those that have it in their `unit:name`.
function M.run(source, filter)
  local server = client.all(source)[1]
  if not server then
    local message = 'Herbrand: the server is not running for this file. See :checkhealth herbrand'
    vim.notify(message, vim.log.levels.ERROR)
    return
  end
  if cancel_request then
    cancel_request()
  end
  local arguments = { uri = vim.uri_from_bufnr(source), filter = filter }
  local command = { command = 'herbrand.test', arguments = { arguments } }
  local function on_reply(failure, result)
    if failure then
      vim.notify('Herbrand: ' .. failure.message, vim.log.levels.ERROR)
    else
      show(result)
    end
  end
  cancel_request = client.request(server, source, 'workspace/executeCommand', command, on_reply)
end

return M
