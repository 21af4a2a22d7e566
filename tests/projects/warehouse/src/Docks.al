namespace Fabrikam.Warehouse;

// Bins and docks share their states.
enum 70100200 "Bin State"
{
    value(0; Free) { }
    value(1; Busy) { }
}

table 70100201 Dock
{
    fields
    {
        field(1; "Code"; Code[20]) { }
        field(2; State; Enum "Bin State") { }
    }
}
