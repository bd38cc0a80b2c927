<row r="1"><c r="A1" t="s"><v>0</v></c><c r="C1" t="inlineStr"><is><t>capacity</t></is></c></row><row><c><v>1</v></c><c s="1"><v>0.5</v></c><c><v>2</v></c></row>
