-- Adapts the notebooks, which are written for JupyterLab, to Quarto.

local taken = {}

-- A heading has the anchor that JupyterLab gives it, so that one link serves both.
function Header(heading)
  local stem = pandoc.utils.stringify(heading):gsub("’", "'"):gsub(" ", "-")
  taken[stem] = (taken[stem] or -1) + 1
  heading.identifier = taken[stem] == 0 and stem or stem .. "-" .. taken[stem]
  return heading
end

-- Quarto makes a picture's description its caption, and would leave it with no alt text.
function Image(picture)
  if #picture.caption > 0 and not picture.attributes["fig-alt"] then
    picture.attributes["fig-alt"] = pandoc.utils.stringify(picture.caption)
    return picture
  end
end

-- A prime is raised already, and as an exponent it is too small to see.
function Math(formula)
  formula.text = formula.text:gsub("'", "\\text{′}")
  return formula
end

-- A cell that only imports is folded.
function CodeBlock(code)
  local rest = (code.text .. "\n"):gsub("from %S+ import %b()", ""):gsub("from %S+ import", "import")
  if code.classes:includes("cell-code") and not rest:gsub("import [^\n]*", ""):find("%S") then
    code.attributes["code-fold"], code.attributes["code-summary"] = "true", "Imports"
    return code
  end
end
