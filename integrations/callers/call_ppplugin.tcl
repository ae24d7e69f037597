# Calls ppplugin from a Tcl post-processor. It needs no package.
#
#     tclsh call_ppplugin.tcl NETWORK.json [PROGRAM]
#
# prints the operations in their best order, one a line. In a post, source this file, build the
# network with ppplugin::quote, and call ppplugin::best_order.

namespace eval ppplugin {}

# Any text as a JSON string.
proc ppplugin::quote {text} {
    set map [list \\ \\\\ \" \\\"]
    for {set code 0} {$code < 32} {incr code} {
        lappend map [format %c $code] [format {\u%04x} $code]
    }
    return "\"[string map $map $text]\""
}

# The ids of the operations on the best route through a network, which is JSON text.
# On failure it raises an error whose errorCode is {PPPLUGIN exit-code}: keep your own order then.
proc ppplugin::best_order {network {program ppplugin}} {
    # Messages go to a file: Tcl takes anything on a child's standard error for a failure.
    set messages [file tempfile messages_path]
    fconfigure $messages -encoding utf-8
    set code 0
    if {[catch {
        set command [list $program convert - - --to json --quiet --json-errors 2>@ $messages]
        set pipe [open |$command r+]
        fconfigure $pipe -encoding utf-8 -translation lf
        # If the program stops reading early, its exit code tells why.
        catch {puts -nonewline $pipe $network}
        catch {close $pipe write}
        set routing [read $pipe]
        close $pipe
    } problem]} {
        set code [expr {[lindex $::errorCode 0] eq "CHILDSTATUS" ? [lindex $::errorCode 2] : 5}]
    }
    seek $messages 0
    set last [lindex [split [string trim [read $messages]] \n] end]
    close $messages
    file delete $messages_path
    if {$code} {
        set message [lindex [concat [Values message $last] [list $problem]] 0]
        return -code error -errorcode [list PPPLUGIN $code] $message
    }
    return [Values operation [string range $routing [string first {"steps":} $routing] end]]
}

# Every string that stands under this key in JSON text, in order.
proc ppplugin::Values {key json} {
    set values {}
    set pattern [format {[\{,]\s*"%s"\s*:\s*"((?:[^"\\]|\\.)*)"} $key]
    foreach {- text} [regexp -all -inline $pattern $json] {
        # Tcl reads JSON's escapes as JSON does, and this runs no command and reads no variable.
        lappend values [subst -nocommands -novariables $text]
    }
    return $values
}

proc ppplugin::Main {arguments} {
    fconfigure stdout -encoding utf-8 -translation lf
    if {[llength $arguments] ni {1 2}} {
        puts stderr "usage: call_ppplugin.tcl NETWORK.json \[PROGRAM\]"
        return 2
    }
    if {[catch {
        set file [open [lindex $arguments 0] r]
        fconfigure $file -encoding utf-8
        set network [read $file]
        close $file
        puts [join [best_order $network {*}[lrange $arguments 1 end]] \n]
    } problem]} {
        puts stderr "error: $problem"
        return [expr {[lindex $::errorCode 0] eq "PPPLUGIN" ? [lindex $::errorCode 1] : 5}]
    }
    return 0
}

if {[info exists ::argv0] && $::argv0 eq [info script]} {
    exit [ppplugin::Main $::argv]
}
