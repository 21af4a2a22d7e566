<#
.SYNOPSIS
Saves each customer's environments and apps from the Business Central admin center, for `bcplan import`.

.DESCRIPTION
The list has the columns Customer and Tenant ID. Each customer must have authorised your Entra app in their admin
center and consented to AdminCenter.ReadWrite.All. Set BC_CLIENT_ID and BC_CLIENT_SECRET to that app's.

The folders are named by tenant id, since a customer's name may be anything. The script ends with the tenants that
failed, and then exits with 1. It is written for Windows PowerShell 5.1 and PowerShell 7.

.EXAMPLE
./save-admin-center.ps1 -Tenants tenants.csv; bcplan import admin-center tenants.csv
#>
param(
    [string] $Tenants = 'tenants.csv',
    [string] $Out = 'admin-center',
    [string] $Api = 'https://api.businesscentral.dynamics.com',
    [string] $Login = 'https://login.microsoftonline.com'
)

$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'
$Attempts = 5
$Environments = "$Api/admin/v2.29/applications/BusinessCentral/environments"
# .NET does not know PowerShell's current folder.
$Out = $ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($Out)

function Get-Pause($Response, [int] $Attempt) {
    $asked = $null
    if ($Response -is [System.Net.WebResponse]) { $asked = $Response.Headers['Retry-After'] }
    elseif ($Response) { $asked = "$($Response.Headers.RetryAfter)" }
    if ($asked -match '^\d+$') { return [int] $asked }
    return [int] [Math]::Pow(2, $Attempt)
}

# Returns the reply's text. Tries again when the service is busy or cannot be reached.
function Invoke-Request([hashtable] $Request) {
    for ($attempt = 1; ; $attempt++) {
        try {
            $reply = Invoke-WebRequest @Request -UseBasicParsing -TimeoutSec 100
            return [Text.Encoding]::UTF8.GetString($reply.RawContentStream.ToArray())
        } catch {
            $response = $_.Exception.Response
            $status = if ($response) { [int] $response.StatusCode } else { 0 }
            $isPassing = $status -in 0, 408, 429 -or $status -ge 500
            if (-not $isPassing -or $attempt -eq $Attempts) { throw }
            Start-Sleep -Seconds (Get-Pause $response $attempt)
        }
    }
}

# -OutFile would take brackets in a path for wildcards.
function Save-Reply([string] $Url, [string] $Token, [string] $Folder, [string] $Name) {
    $text = Invoke-Request @{ Uri = $Url; Headers = @{ Authorization = "Bearer $Token" } }
    $next = $text | ConvertFrom-Json | ForEach-Object { $_.nextLink, $_.'@odata.nextLink' } | Where-Object { $_ }
    if ($next) { throw 'The reply has more pages than this script saves.' }
    $null = [IO.Directory]::CreateDirectory($Folder)
    Set-Content -LiteralPath ([IO.Path]::Combine($Folder, "$Name.json")) -Value $text -Encoding UTF8
    return $text
}

$delimiter = if ((Get-Content -LiteralPath $Tenants -TotalCount 1) -match ';') { ';' } else { ',' }
$rows = @(Import-Csv -LiteralPath $Tenants -Delimiter $delimiter)
if (-not $rows) { throw "$Tenants lists no tenant." }

$failures = @()
foreach ($row in $rows) {
    $who = "$($row.Customer) ($($row.'Tenant ID'))"
    try {
        $tenant = ([guid] $row.'Tenant ID'.Trim()).ToString()
        $folder = [IO.Path]::Combine($Out, $tenant)
        # An earlier run's replies must not pass for today's.
        if (Test-Path -LiteralPath $folder) { Remove-Item -LiteralPath $folder -Recurse }
        $grant = @{
            grant_type = 'client_credentials'; scope = 'https://api.businesscentral.dynamics.com/.default'
            client_id = $env:BC_CLIENT_ID; client_secret = $env:BC_CLIENT_SECRET
        }
        $signIn = @{ Uri = "$Login/$tenant/oauth2/v2.0/token"; Method = 'Post'; Body = $grant }
        $token = (Invoke-Request $signIn | ConvertFrom-Json).access_token
        $listed = (Save-Reply $Environments $token $folder 'environments' | ConvertFrom-Json).value
    } catch {
        $failures += "${who}: $($_.Exception.Message)"
        continue
    }
    foreach ($environment in $listed | Where-Object { $_.status -notmatch '^(SoftDelet|Removing|CreatingFailed)' }) {
        $url = "$Environments/$([Uri]::EscapeDataString($environment.name))"
        # The apps come last: without them the environment is not checked, whichever part has failed.
        foreach ($part in 'updates', 'apps/scheduledPteOperations', 'apps') {
            try {
                $null = Save-Reply "$url/$part" $token ([IO.Path]::Combine($folder, $environment.name)) $part.Split('/')[-1]
            } catch {
                $failures += "$who, $($environment.name), ${part}: $($_.Exception.Message)"
                break
            }
        }
    }
}

if ($failures) {
    Write-Warning 'These were not saved, and bcplan cannot check them:'
    $failures | ForEach-Object { Write-Warning "  $_" }
    exit 1
}
Write-Output "Saved every tenant. Now run: bcplan import `"$Out`" `"$Tenants`""
