namespace Fabrikam.Core;

table 70100100 Unit
{
    fields
    {
        field(1; "Code"; Code[10]) { }
    }
}
