namespace Fabrikam.Warehouse;

page 70100200 Bins
{
    PageType = List;
    SourceTable = Bin;

    layout
    {
        area(Content)
        {
            repeater(Lines)
            {
                field("Code"; Rec."Code") { }
                field(Temperature; Rec.Temperature)
                {
                    ToolTip = 'Specifies how cold the bin is.';
                }
            }
        }
    }
}
