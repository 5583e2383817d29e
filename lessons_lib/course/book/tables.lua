-- For Pandoc. An output's table comes as HTML, and Typst chooses better widths than Markdown's dashes.
local function from_html(block)
  if block.format == "html" then
    return pandoc.read(block.text, "html").blocks
  end
end

local function free_widths(table)
  for _, column in ipairs(table.colspecs) do
    column[2] = nil
  end
  return table
end

return { { RawBlock = from_html }, { Table = free_widths } }
