namespace Fabrikam.Warehouse;

using Fabrikam.Core;

/// <summary>A place on a shelf.</summary>
table 70100200 Bin
{
    Caption = 'Lagerplads på hylde';
    LookupPageId = Bins;

    fields
    {
        field(1; "Code"; Code[20]) { }
        field(2; State; Enum "Bin State") { }
        field(3; "Unit Code"; Code[10])
        {
            TableRelation = Unit;
        }
        // Measured at the door.
        field(4; Temperature; Decimal)
        {
            DecimalPlaces = 0 : 1;

            trigger OnValidate()
            begin
#if METRIC
                CheckAbove(Temperature, -273.15);
#else
                CheckAbove(Temperature, -459.67);
#endif
            end;
        }
        field(5; Neighbours; Integer)
        {
            FieldClass = FlowField;
            CalcFormula = count(Bin where(State = field(State)));
        }
    }

    keys
    {
        key(PK; "Code") { Clustered = true; }
    }

    fieldgroups
    {
        fieldgroup(DropDown; "Code", Temperature) { }
    }

    var
        TooColdErr: Label 'Nothing is that cold.';

    procedure IsFree(): Boolean
    begin
        exit(State = State::Free); // A busy bin takes nothing.
    end;

    local procedure CheckAbove(Value: Decimal; Lowest: Decimal)
    begin
        if Value < Lowest then
            Error(TooColdErr);
    end;
}
