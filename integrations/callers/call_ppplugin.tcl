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
proc ppplugin::best_order {network {program ppplugin} {timeout 300}} {
    # Messages go to a file: Tcl takes anything on a child's standard error for a failure.
    set messages [file tempfile messages_path]
    fconfigure $messages -encoding utf-8
    # So does the network: writing it into a pipe could wait without end.
    set input [file tempfile input_path]
    fconfigure $input -encoding utf-8 -translation lf
    set code 0
    if {[catch {
        puts -nonewline $input $network
        seek $input 0
        set command [list $program convert - - --to json --quiet --json-errors]
        set pipe [Start [list {*}$command <@ $input 2>@ $messages]]
        set routing [Answer $pipe $timeout]
        close $pipe
    } problem]} {
        set code [expr {[lindex $::errorCode 0] eq "CHILDSTATUS" ? [lindex $::errorCode 2] : 5}]
    }
    seek $messages 0
    set last [lindex [split [string trim [read $messages]] \n] end]
    close $messages
    catch {close $input}
    catch {file delete $messages_path $input_path}
    if {$code} {
        set message [lindex [concat [Values message $last] [list $problem]] 0]
        return -code error -errorcode [list PPPLUGIN $code] $message
    }
    return [Values operation [string range $routing [string first {"steps":} $routing] end]]
}

# A pipe from the command. A CAM system's settings for its own Python are not passed on.
proc ppplugin::Start {command} {
    set foreign [concat [array get ::env PYTHONHOME] [array get ::env PYTHONPATH]]
    foreach {name -} $foreign {
        unset ::env($name)
    }
    try {
        return [open |$command r]
    } finally {
        array set ::env $foreign
    }
}

# All that the program writes. Past the timeout, in seconds, this raises an error. Tcl cannot end
# a process, so the program is left to end by itself.
proc ppplugin::Answer {pipe timeout} {
    set deadline [expr {[clock milliseconds] + 1000 * $timeout}]
    set answer ""
    fconfigure $pipe -encoding utf-8 -translation lf -blocking 0
    while {![eof $pipe]} {
        if {[clock milliseconds] > $deadline} {
            catch {close $pipe}
            error "ppplugin did not answer within $timeout s"
        }
        append answer [read $pipe]
        after 5
    }
    fconfigure $pipe -blocking 1
    return $answer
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
