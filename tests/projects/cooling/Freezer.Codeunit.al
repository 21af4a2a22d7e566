namespace Fabrikam.Cooling;

using Fabrikam.Warehouse;

codeunit 70100300 Freezer
{
    procedure Temperature(Bin: Record Bin): Decimal
    begin
        exit(Bin.Temperature);
    end;
}
