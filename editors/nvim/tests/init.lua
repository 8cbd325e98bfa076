--- Runs the files named *_test.lua in the Neovim that has this as its init file.
--- `cargo xtask test neovim` sets the variables that it reads.
local here = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h')

-- All that a user has to do: the plugin on the runtime path, and the server on the PATH.
vim.opt.runtimepath:prepend(vim.env.HERBRAND_PLUGIN)
vim.env.PATH = vim.fn.fnamemodify(vim.env.HERBRAND_SERVER, ':h') .. ':' .. vim.env.PATH

package.path = here .. '/?.lua;' .. package.path
vim.opt.shortmess:append('FW')

--- What this test has called that Neovim is going to remove, however far off that is.
local deprecated = {}
vim.deprecate = function(name)
  deprecated[#deprecated + 1] = name
end

---@return integer failed
local function run_tests()
  local editor = require('editor')
  for _, file in ipairs(vim.fn.glob(here .. '/*_test.lua', true, true)) do
    if vim.fn.fnamemodify(file, ':t'):find(vim.env.HERBRAND_TESTS or '', 1, true) then
      dofile(file)
    end
  end
  assert(#editor.tests > 0, 'no test matches')
  io.stdout:write(vim.fn.execute('version'):match('NVIM %S+'), '\n')
  local failed = 0
  for _, test in ipairs(editor.tests) do
    local passed, failure = xpcall(function()
      editor.reset()
      deprecated = {}
      test.run()
      assert(vim.v.errmsg == '', vim.v.errmsg)
      assert(#deprecated == 0, 'deprecated: ' .. table.concat(deprecated, ', '))
    end, debug.traceback)
    failed = failed + (passed and 0 or 1)
    io.stdout:write(passed and 'ok      ' or 'FAILED  ', test.name, '\n')
    io.stdout:write(passed and '' or tostring(failure) .. '\n')
    io.stdout:flush()
  end
  io.stdout:write(('%d passed, %d failed\n'):format(#editor.tests - failed, failed))
  return failed
end

vim.api.nvim_create_autocmd('VimEnter', {
  callback = vim.schedule_wrap(function()
    local ran, outcome = pcall(run_tests)
    io.stdout:write(ran and '' or outcome .. '\n')
    vim.cmd(outcome == 0 and 'qall!' or 'cquit')
  end),
})
