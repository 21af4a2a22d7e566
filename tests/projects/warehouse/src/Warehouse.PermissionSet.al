namespace Fabrikam.Warehouse;

permissionset 70100200 Warehouse
{
    Assignable = true;
    Permissions = tabledata Bin = RIMD,
        tabledata Dock = RIMD,
        page Bins = X;
}
