namespace Fabrikam.Shipping;

codeunit 70100400 Carrier
{
}
