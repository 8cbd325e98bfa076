local editor = require('editor')

local SUITE = [[
:- begin_tests(leap).
test(ordinary) :- leap(1996).
test(century) :- \+ leap(1900).
:- end_tests(leap).
]]

local function quickfix()
  return vim.tbl_map(function(item)
    return { vim.fn.fnamemodify(vim.fn.bufname(item.bufnr), ':t'), item.lnum, item.type }
  end, vim.fn.getqflist())
end

editor.test('tests that fail fill the quickfix list, until they pass', function()
  editor.write('leap.plt', SUITE)
  local buffer = editor.open('leap.pl', 'leap(Y) :- 0 is Y mod 4.\n')
  editor.shows(editor.lens(), 'at least 2 facts')
  vim.cmd('Herbrand test')
  editor.wait_until(function()
    editor.equal({ unpack(quickfix(), 1, 2) }, { { 'leap.plt', 3, 'E' }, { 'leap.pl', 1, '' } })
  end)
  editor.equal(vim.bo.buftype, 'quickfix')
  vim.cmd('wincmd p')
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, { 'leap(Y) :- 0 is Y mod 4, Y mod 100 > 0.' })
  vim.cmd('Herbrand test')
  editor.becomes(quickfix, {})
  editor.equal(vim.fn.winnr('$'), 1)
end)

editor.test('a .plt file has a lens on each test, which opens its result', function()
  editor.write('leap.pl', 'leap(Y) :- 0 is Y mod 4.\n')
  editor.open('leap.plt', SUITE)
  editor.go_to('ordinary')
  editor.shows(editor.lens(), '✓ passed')
  editor.go_to('century')
  editor.shows(editor.lens(), '✗ leap(1900) succeeds')
  vim.cmd('Herbrand')
  editor.shows(editor.results, 'FAILED', 'leap:century', '1 test: 1 failed')
end)
