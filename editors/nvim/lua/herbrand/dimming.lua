--- While the results show a failure slice, the rest of the program is dimmed.
local M = {}

---@class herbrand.SliceClause
---@field uri? string
---@field line? integer
---@field text string
---@field kept { line: integer, column: integer, end_line: integer, end_column: integer }[]

local NAMESPACE = vim.api.nvim_create_namespace('herbrand.dimming')
--- Above syntax, semantic tokens and diagnostics.
local PRIORITY = 200

--- The row and byte of a line and a character, which count from 1.
---@param lines string[]
---@param line integer
---@param column number
---@return integer[]
local function position(lines, line, column)
  local row = math.min(line, #lines)
  local byte = column <= #lines[row] and vim.fn.byteidxcomp(lines[row], column - 1) or -1
  return { row - 1, byte < 0 and #lines[row] or byte }
end

---@param buffer integer
---@param clauses herbrand.SliceClause[] In the order of the text.
local function dim_all_but(buffer, clauses)
  local lines, start = vim.api.nvim_buf_get_lines(buffer, 0, -1, false), { 0, 0 }
  ---@param stop integer[]
  local function dim_to(stop)
    local style =
      { end_row = stop[1], end_col = stop[2], hl_group = 'HerbrandDimmed', priority = PRIORITY }
    vim.api.nvim_buf_set_extmark(buffer, NAMESPACE, start[1], start[2], style)
  end
  for _, clause in ipairs(clauses) do
    for _, piece in ipairs(clause.kept) do
      dim_to(position(lines, piece.line, piece.column))
      start = position(lines, piece.end_line, piece.end_column)
    end
  end
  dim_to(position(lines, #lines, math.huge))
end

--- An empty slice ends the dimming.
---@param slice herbrand.SliceClause[]
function M.show(slice)
  for _, buffer in ipairs(vim.tbl_filter(vim.api.nvim_buf_is_loaded, vim.api.nvim_list_bufs())) do
    vim.api.nvim_buf_clear_namespace(buffer, NAMESPACE, 0, -1)
    local clauses = vim.tbl_filter(function(clause)
      return clause.uri and vim.uri_to_fname(clause.uri) == vim.api.nvim_buf_get_name(buffer)
    end, slice)
    if #clauses > 0 then
      dim_all_but(buffer, clauses)
    end
  end
end

return M
