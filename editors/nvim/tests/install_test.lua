-- Each test starts another Neovim, with a configuration of its own.
local editor = require('editor')

local here = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h')
local checkout = vim.fn.fnamemodify(here, ':h:h:h')

--- Reports what the user would see first, and quits.
local PROBE = [[
vim.api.nvim_create_autocmd('VimEnter', { callback = vim.schedule_wrap(function()
  local ran, failure = pcall(function()
    package.path = vim.env.HERBRAND_TEST_FOLDER .. '/?.lua;' .. package.path
    local editor = require('editor')
    editor.go_to('?-')
    editor.becomes(editor.lens(), '▶ 1 answer')
    vim.cmd('Herbrand')
    editor.shows(editor.results, 'X = a')
    vim.cmd('help herbrand-install')
    assert(vim.v.errmsg == '', vim.v.errmsg)
  end)
  io.stdout:write(ran and 'It works with ' .. require('herbrand').options.split or failure)
  -- Neovim 0.11 may die of SIGPIPE if it quits while it still writes to a server.
  local clients = vim.lsp.get_clients or vim.lsp.get_active_clients
  for _, client in ipairs(clients()) do
    if vim.fn.has('nvim-0.11') == 1 then client:stop() else client.stop() end
  end
  vim.wait(10000, function() return #clients() == 0 end)
  vim.cmd('qall!')
end) })
]]

--- Runs a program as a user whose home is the test's folder.
---@param command string[]
---@return string
local function run(command)
  local variables = { 'env', 'HERBRAND_TEST_FOLDER=' .. here }
  for _, kind in ipairs({ 'CONFIG', 'DATA', 'STATE', 'CACHE' }) do
    variables[#variables + 1] = ('XDG_%s_HOME=%s/%s'):format(kind, vim.fn.getcwd(), kind)
  end
  local output = vim.fn.system(vim.list_extend(variables, command))
  assert(vim.v.shell_error == 0, ('exit status %d: %s'):format(vim.v.shell_error, output))
  return output
end

--- The plugin must work after this line of `init.lua`, with a call of `setup` and without.
---@param init string
local function works_after(init)
  -- Neovim by itself takes this file for Perl.
  editor.write('facts.pl', 'p(\n  a\n).\n% ?- p(X).\n')
  vim.fn.mkdir('CONFIG/nvim', 'p')
  for setup, split in pairs({
    [''] = 'botright 12split',
    ["require('herbrand').setup({ split = 'vsplit' })"] = 'vsplit',
  }) do
    editor.write('CONFIG/nvim/init.lua', table.concat({ init, setup, PROBE }, '\n'))
    local output = run({ vim.v.progpath, '--headless', '-n', 'facts.pl' })
    assert(output:find('It works with ' .. split, 1, true), output)
  end
end

editor.test('the installer serves a plain Neovim, and one that has no packages', function()
  run({ vim.env.HERBRAND_XTASK, 'install', 'neovim' })
  works_after('')
  -- As lazy.nvim does.
  works_after('vim.go.packpath = vim.env.VIMRUNTIME')

  vim.fn.delete('DATA/nvim/site/pack/herbrand', 'rf')
  editor.write('CONFIG/nvim/init.lua', '')
  editor.equal(run({ vim.v.progpath, '--headless', '-n', '-c', 'quit' }), '')
end)

editor.test('the root of the repository loads as a plugin', function()
  works_after(('vim.opt.runtimepath:append(%q)'):format(checkout))
end)

if vim.pack then
  editor.test('vim.pack installs it from a Git URL', function()
    vim.fn.mkdir('herbrand/editors', 'p')
    run({ 'cp', '-R', checkout .. '/lua', checkout .. '/plugin', 'herbrand' })
    run({ 'cp', '-R', checkout .. '/editors/nvim', 'herbrand/editors' })
    local git = { 'git', '-C', 'herbrand', '-c', 'user.name=test', '-c', 'user.email=' }
    for _, step in ipairs({ { 'init' }, { 'add', '.' }, { 'commit', '-m', 'Add the plugin' } }) do
      run(vim.list_extend(vim.deepcopy(git), step))
    end
    local url = vim.uri_from_fname(vim.fn.getcwd() .. '/herbrand')
    works_after(('vim.pack.add({ %q }, { confirm = false })'):format(url))
  end)
end
