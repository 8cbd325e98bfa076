local editor = require('editor')

local here = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h')
local samples = vim.fn.json_decode(vim.fn.readfile(here .. '/../../detection-samples.json'))

---@param name string
---@param text string
---@return string
local function filetype_of(name, text)
  editor.write(name, text)
  vim.cmd('edit ' .. name)
  return vim.bo.filetype
end

editor.test('Prolog files are known by their content', function()
  for name, text in pairs(samples.prolog) do
    editor.equal({ name, filetype_of(name, text) }, { name, 'prolog' })
  end
end)

editor.test('other languages are left alone', function()
  for name, text in pairs(samples.other) do
    local filetype = filetype_of(name, text)
    assert(filetype ~= 'prolog', name)
    assert(filetype == 'perl' or not vim.endswith(name, '.pl'), name)
  end
  editor.equal(#require('herbrand.client').all(), 0)
end)

editor.test('a new file that is written as Perl becomes Perl', function()
  local buffer = editor.open('new.pl', '')
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, { 'use strict;', 'print 1;' })
  editor.wait_until(function()
    assert(#editor.diagnostics() > 0)
  end)
  vim.cmd('silent write')
  editor.equal(vim.bo.filetype, 'perl')
  editor.becomes(editor.diagnostics, {})
end)

editor.test('g:filetype_pl is obeyed', function()
  vim.g.filetype_pl = 'perl'
  local filetype = filetype_of('facts.pl', 'road(a, b).\n')
  vim.g.filetype_pl = nil
  editor.equal(filetype, 'perl')
end)
