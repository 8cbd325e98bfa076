local editor = require('editor')

local SORT = [[
isort([], []).
isort([H|T], S) :- isort(T, R), insert(H, R, S).
insert(X, [], [X]).
insert(X, [Y|T], [X,Y|T]) :- X < Y.
insert(X, [Y|T], [X|R]) :- X > Y, insert(X, T, R).
]]

editor.test('a failure opens folded, with its cause in sight, and unfolds', function()
  editor.open('down.pl', 'down(N) :- N > 0, M is N - 1, down(M).\n')
  vim.cmd('Herbrand query down(30)')
  editor.shows(editor.results, 'no answers')
  editor.press('<CR>')
  editor.shows(editor.results, 'The deepest cause: `0 > 0` on line 1 fails.')
  editor.go_to('down(20)')
  local start = vim.fn.foldclosed('.')
  assert(start > 2, 'the tree is not folded')
  editor.press('<Tab>')
  editor.equal(vim.fn.foldclosed('.'), start + 3)
  editor.go_to('The deepest cause')
  editor.press('<CR>')
  editor.equal(vim.fn.expand('%'), 'down.pl')
end)

editor.test('questions lead from a wrong answer to its clause', function()
  editor.open('isort.pl', SORT)
  vim.cmd('Herbrand query isort([2,1], R)')
  editor.shows(editor.results, 'R = [2,2]')
  editor.go_to('R = ')
  editor.press('x')
  editor.shows(editor.results, 'Should `isort([1], [1])` be true?  [y/n/?]')
  editor.press('n')
  editor.shows(editor.results, 'be true?  No.')
  editor.press('u')
  for _, step in ipairs({
    { '`isort([1], [1])`', 'y' },
    { '`insert(2, [1], [2, 2])`', 'n' },
    { '`insert(2, [], [2])`', 'y' },
  }) do
    editor.shows(editor.results, step[1] .. ' be true?  [y/n/?]')
    editor.press(step[2])
  end
  editor.shows(editor.results, 'The fault is in the clause on line 5')
  editor.press('<CR>')
  editor.equal({ vim.fn.expand('%'), vim.fn.line('.') }, { 'isort.pl', 5 })
end)

editor.test('a specification replies about a missing answer', function()
  editor.write('spec.pl', 'isort(L, S) :- msort(L, S).\ninsert(X, L, S) :- msort([X|L], S).\n')
  editor.open('isort.pl', SORT)
  vim.cmd('Herbrand missing isort([2,2], [2,2])')
  editor.shows(editor.results, '[y/n/?]')
  vim.ui.input = function(_, confirm)
    confirm('spec.pl')
  end
  editor.press('v')
  editor.shows(editor.results, 'no clause gives `insert(2, [2], [2, 2])`', '`2 < 2` fails')
end)

editor.test('p picks the goal of a node, and # numbers a proof', function()
  editor.open('family.pl', editor.FAMILY)
  vim.cmd('Herbrand sld parent(X, Y), parent(Y, di)')
  editor.shows(editor.results, 'parent(bob, di)')
  editor.go_to('parent(Y, di)')
  editor.press('p')
  editor.shows(editor.results, 'selects parent(Y, di)', 'parent(X, cy)')
  editor.equal(editor.highlighted(0, 'Underlined'), 'parent(Y, di)')
  vim.cmd('Herbrand why ancestor(ann, cy)')
  editor.shows(editor.results, 'It holds')
  editor.press('#')
  editor.shows(editor.results, '4. ancestor(ann, cy)', 'from 1, 3 by line 5')
end)
