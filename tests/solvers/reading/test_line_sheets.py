from datetime import time, timedelta

import pytest

from tests.solvers.reading.sheets import Formatted, line, read, refused, xlsx

CHAIN = "A:4 B:3<A C:5<A D:2<B<C"
TIMES = "Task|Time // A|4 // B|3 // C|5 // D|2"
HEAD = "Task|Time|Predecessors"
BODY = "A|4| // B|3|A // C|5|A // D|2|B, C"
LINE = f"{HEAD} // {BODY}"
WORDS = f"{HEAD} // cut|4| // sew|3|cut // press|5|sew"


@pytest.mark.parametrize(
    "header",
    [
        "Work Element|Standard Time (sec)|Immediate Predecessor(s)",
        "TASK_ID|TASK_TIME_S|PRED_IDS",
        "OpNo|StdTime|Depends on",
        "Step #|Duration in minutes|Previous step",
        "Operation code|SMV|Preceded by",
        "Process step|Cycle time (s)|Must follow",
        "Element|Seconds|Prerequisites",
        "Vorgangsnummer|Vorgabezeit in s|Direkte Vorgänger",
        "Taetigkeit|Dauer [min]|Vorgaenger",
        "N° de tâche|Temps opératoire (s)|Tâches précédentes",
        "Opération|Durée en secondes|Prédécesseurs immédiats",
        "Actividad|Tiempo estándar (min)|Predecesoras inmediatas",
        "Nº de operación|Tiempo de la tarea|Tarea anterior",
        "Attività|Tempo (secondi)|Precedenze",
        "Operazione|Durata|Operazioni precedenti",
        "Tarefa|Tempo padrão (s)|Tarefas precedentes",
        "Operação|Duração|Precedência",
        "Nr operacji|Czas trwania [s]|Operacje poprzedzające",
        "Zadanie|Czas|Bezpośredni poprzednik",
        "Taak|Tijd (s)|Voorgangers",
        "Operace|Čas (s)|Předchůdci",
        "Görev|Süre (sn)|Öncüller",
        "Операция|Время, сек|Предшественники",
        "工序|时间(秒)|紧前工序",
        "작업|작업시간(초)|선행작업",
    ],
)
def test_the_usual_headings_are_known_in_many_languages(header):
    assert line(read(f"{header} // {BODY}").problem) == CHAIN


@pytest.mark.parametrize(
    "sheet",
    [
        "Task|Time|Followed by // A|4|B+C // B|3|D // C|5|D // D|2|none",
        "Vorgang|Zeit|Nachfolger 1|Nachfolger 2 // A|4|B|C // B|3|D| // C|5|D| // D|2|-|",
        "Task|Time|Predecessors|Successors // A|4||B, C // B|3|A|D // C|5|A|D // D|2|B, C|",
        "Task|Time|Predecessors| // A|4|| // B|3|A| // C|5|A| // D|2|B|C",
        "Task|Time|Predecessor // A|4| // B|3|A // C|5|A // D|2|B // ||C",
        "Tarea|Tiempo|Precedencia // A|4|-- // B|3|a // C|5|A // D|2|B y C",
        "Tâche|Durée|Antériorités // A|4|/ // B|3|A // C|5|A // D|2|B et C",
        f"{HEAD} // A|4|N/A // B|3|Task A // C|5|A. // D|2|B-C",
        f"{TIMES} //  // Von|Nach // A|B // A|C // B|D // C|D",
        f"{TIMES} //  // Predecessor|Successor // A|B, C // B|D // C|D",
        f"Before|After // A|B // A|C // B|D // C|D //  // {TIMES}",
        f"{TIMES} //  // Task|Next task // A|B // A|C // B|D // C|D",
        "Task|Time||From|To // A|4||A|B // B|3||A|C // C|5||B|D // D|2||C|D",
        f"{TIMES} //  // |A|B|C|D // A||x|x| // B||||x // C||||x // D||||",
        f"{TIMES} //  // Task|A|B|C|D // A|0|0|0|0 // B|1|0|0|0 // C|1|0|0|0 // D|0|1|1|0",
        "Task|Time|A|B|C|D // A|4||1|1| // B|3||||1 // C|5||||1 // D|2||||",
        f"{HEAD} // |s| // {BODY}",
        f"{HEAD} // A|4|Start // B|3|[A] // C|5|A // D|2|{{B, C}}",
        *(
            f"Task|Time|{pair} // A|4|| // B|3|A| // C|5|A| // D|2|B|C"
            for pair in ("1st predecessor|2nd predecessor", "Predecessor A|Predecessor B", "After|Other predecessors")
        ),
        f"{HEAD} // ----|----|---- // {BODY}",
        "Fan line // Task|A|B|C|D // Time|4|3|5|2 // Predecessors|-|A|A|B, C",
        f"{HEAD} // A|4| // B|3|A //  // {HEAD} // C|5|A // D|2|B, C",
        f"{HEAD}||{HEAD} // A|4|||C|5|A // B|3|A||D|2|B, C",
        "Task|Observed time|Standard time|Predecessors // A|3|4| // B|2|3|A // C|4|5|A // D|1|2|B, C",
        "Task|Time|Cumulative time|Operators|Tool|Predecessors // A|4|4|1|jig| // B|3|7|1||A // C|5|12|2||A // "
        "D|2|14|1||B, C",
        "No.|Task|Time|Predecessors // 1|A|4| // 2|B|3|A // 3|C|5|A // 4|D|2|B, C",
    ],
)
def test_every_shape_of_precedence_gives_the_same_line(sheet):
    assert line(read(sheet).problem) == line(read(xlsx(Sheet=sheet)).problem) == CHAIN


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        (f"{HEAD} // 10|1| // 20|1| // 30|1| // 40|1|10 to 30", "10:1 20:1 30:1 40:1<10<20<30"),
        (f"{HEAD} // 1|1| // 2|1| // 3|1| // 4|1|1-3 // 5|1|1-2-4", "1:1 2:1 3:1 4:1<1<3 5:1<1<2<4"),
        (f"{HEAD} // T-1|1| // T-2|1| // T-3|1| // T-4|1|T-1 - T-3", "T-1:1 T-2:1 T-3:1 T-4:1<T-1<T-2<T-3"),
        (f"{HEAD} // 1|1| // 2|1| // 12|1| // 13|1|1 2", "1:1 2:1 12:1 13:1<1<2"),
        (f"{HEAD} // 1|\uff14\uff0e\uff15| // 2|1|1.0", "1:4.5 2:1<1"),
        (f"{HEAD} // 0|1| // 1|1|0", "0:1 1:1<0"),
        (f"{HEAD} // 010|1| // 020|1|10", "010:1 020:1<010"),
        (f"{HEAD} // cut and sew|1| // press|1|cut and sew", "cut and sew:1 press:1<cut and sew"),
        (f"{TIMES} //  // Task / predecessor|A|B|C|D // A||1|| // B|||| // C|1||| // D||||", "A:4<B B:3 C:5<A D:2"),
        (xlsx(T="Task|Time // 1|4 // 2|3 // 3|5", M="|1|2|3 // 1|0|1|1 // 2|0|0|0 // 3|0|0|0"), "1:4 2:3<1 3:5<1"),
        (xlsx(T=f"{HEAD} // 2|1| // 3|1| // 4|1|2.3"), "2:1 3:1 4:1<2<3"),
    ],
)
def test_lists_are_read_against_the_ids_that_exist(sheet, expected):
    assert line(read(sheet).problem) == expected


@pytest.mark.parametrize(
    "sheet",
    [
        f"Takt time: 6 // {LINE}",
        f"Fan line, cycle time 6 s //  // {LINE}",
        f"Line|Fan // Taktzeit|6|s // Week|51 //  // {LINE}",
        f"{LINE} // Σ|14| // CT|6|",
        "No|Task|Time|Pred // A|cut|4| // B|sew|3|A // C|hem|5|A // D|pack|2|B, C // E|Total|14| // F|Takt|6|",
        f"{LINE} // Gesamtarbeitsinhalt|14| // Tempo ciclo linea|6| // Theoretical number of stations|3|",
        f"{LINE} // Summe|14| // Taktzeit|6|",
        f"{LINE} //  // Total time|14|seconds // Required cycle time|6|seconds // Number of stations|3| // "
        "Efficiency|0.78|",
        f"{LINE} // |14| //  // Temps de cycle = 6",
        f"{HEAD} // A|4| // B|3|A // Subtotal station 1|7| // C|5|A // D|2|B, C // Subtotal station 2|7| // Takt|6|",
        f"{HEAD} // Pre-assembly // A|4| // B|3|A // Final assembly // C|5|A // D|2|B, C // Takt||6 //  // "
        "Source: time study",
        f"{HEAD}||Takt|6 // A|4|||Demand|450 // B|3|A // C|5|A // D|2|B, C",
        f"{HEAD}|Takt // A|4||6 // B|3|A|6 // C|5|A|6 // D|2|B, C|6",
        f"{LINE} //  // Parameter|Value|Unit // Czas cyklu|6|s // Demand|450|pcs",
        "Task|Time (s)|Predecessors // " + BODY + " // Takt (min)|0.1|",
        xlsx(Line=LINE, Data="Demand|Cycle time // 450|6"),
        xlsx(Line=LINE, Settings="Cycle time|6 // Layout|U-shaped"),
    ],
)
def test_totals_and_notes_are_left_out_and_the_cycle_time_is_found_wherever_it_stands(sheet):
    assert line(read(sheet).problem) == CHAIN + " @6"
    assert isinstance(sheet, bytes) or line(read(xlsx(Sheet=sheet)).problem) == CHAIN + " @6"


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("Task|Time // a|1 // b|2 // c|3", "a:1 b:2 c:3"),
        ("Task|Time // cut|1 // fold|2 // press|3", "cut:1 fold:2 press:3"),
        (f"{WORDS} // Total inspection|12|press", "cut:4 sew:3<cut press:5<sew Total inspection:12<press"),
        (f"{HEAD} // Sum|4| // Layout|3|Sum // CT|5|", "Sum:4 Layout:3<Sum CT:5"),
        (f"{WORDS} // label|1|", "cut:4 sew:3<cut press:5<sew label:1"),
        ("Task|Time|Workers // 1|4|1 // 2|3|1 // 3|5|2", "1:4 2:3 3:5"),
    ],
)
def test_tasks_that_only_resemble_totals_or_settings_stay(sheet, expected):
    assert line(read(sheet).problem) == expected


def timed(heading, *times, after=()):
    return xlsx(Line=[("Task", heading), *zip("AB", times, strict=True), *after])


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("Task|Time // A|40 s // B|1.5 min // Takt|2 min", "A:40 B:90 @120"),
        ("Task|Time // A|1 min 5 s // B|1'30''", "A:65 B:90"),
        ("Task|Time|Unit // A|40|sec // B|1.5|min", "A:40 B:90"),
        ("Task|Time (min) // A|0.5 // B|45 s // Cycle time (s)|90", "A:0.5 B:0.75 @1.5"),
        ("Task|Time mm:ss // A|00:40 // B|01:05 // Takt|1:30", "A:40 B:65 @90"),
        ("Task|Time // A|00:00:40 // B|00:01:05.5 // Takt|90", "A:40 B:65.5 @90"),
        ("Task|Time (m) // A|0.5 // B|1 // Takt (s)|90", "A:0.5 B:1 @1.5"),
        ("Task|Time (1/100 min) // A|50 // B|70 // Takt (s)|90", "A:50 B:70 @150"),
        ("Task|Time // A|40'' // B|2'", "A:40 B:120"),
        ("Task|Time (h:mm) // A|0:40 // B|1:05", "A:40 B:65"),
        ("Task|Time (TMU) // A|1000 // B|500 // Takt (s)|72", "A:1000 B:500 @2000"),
        (timed("Time", time(0, 0, 40), timedelta(seconds=65)), "A:40 B:65"),
        (timed("Time (mm:ss)", Formatted(time(0, 40), "h:mm"), Formatted(time(1, 5), "h:mm")), "A:40 B:65"),
        (timed("Time", Formatted(40, '0 "s"'), Formatted(1.5, '0.0" min"')), "A:40 B:90"),
    ],
)
def test_times_are_converted_where_that_is_certain(sheet, expected):
    assert line(read(sheet).problem) == expected


@pytest.mark.parametrize(
    "sheet",
    [
        "Task|Model A|Model B|Predecessors // x|4|5| // y|3||x // Demand|300|100|",
        "Task|Time (model A)|Time (model B)|Predecessors // x|4|5| // y|3||x //  // Model|Demand // A|300 // B|100",
        "Task|A|B|Predecessors // x|4|5| // y|3|-|x //  // Modell|Stückzahl // A|300 // B|100",
        "Task|Time (s)||Predecessors // |A|B| // x|4|5| // y|3||x //  // Model|Demand // A|300 // B|100",
    ],
)
def test_times_by_model_need_no_colon(sheet):
    problem = read(sheet).problem
    assert (line(problem), problem["models"]) == ("x:A=4,B=5 y:A=3<x", {"A": 300, "B": 100})


def test_a_line_that_stands_keeps_all_its_rules():
    problem = read(
        """Nr.|Arbeitsgang|Zeit|Vorgänger|Station|Fixiert|Erlaubte Stationen|Space (m2)|Not with
        1|Sockel|4||S1|x||2|
        2|Motor|3|1|Station 02|nein|2-4|1|3
        3|Haube|5|2|||S3, S4||2

        Station limits
        Uses|Limit
        Space (m2)|3"""
    ).problem
    assert problem["tasks"] == [
        {"id": "1", "time": 4, "predecessors": [], "description": "Sockel", "current_station": 1, "pinned": True}
        | {"uses": {"Space (m2)": 2}},
        {"id": "2", "time": 3, "predecessors": ["1"], "description": "Motor", "current_station": 2}
        | {"stations": [2, 3, 4], "uses": {"Space (m2)": 1}},
        {"id": "3", "time": 5, "predecessors": ["2"], "description": "Haube", "stations": [3, 4]},
    ]
    assert (problem["station_limits"], problem["apart"]) == ({"Space (m2)": 3}, [["3", "2"]])


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (f"Task|Time|Edeltäjät // {BODY}", "'Edeltäjät'): This column names tasks"),
        ("Task|Time|Edeltäjät // 1|4| // 2|3|1 // 3|5|2", "This column names tasks"),
        (f"{HEAD}|Myös // A|4|| // B|3|A| // C|5|A|B", "'Myös'): This column names tasks"),
        ("Task|Time|Ennen // A|4|ei // B|3|ei // C|5|ei // D|1|A, B", "This column names tasks"),
        ("Task|Time|Notes // A|4| // B|3|after A", "This column names tasks"),
        ("Task|Model A|Model B|Sport // x|1|2|3 // Demand|5|5|5", "'Sport'"),
        (f"{HEAD}|Tool|Myös // 1|4||| // 2|3|1|| // 3|1|1|x|2", "'Myös'): This column names tasks"),
        (xlsx(Tasks=TIMES, Graph="A -> B // B -> C"), "Sheet 'Graph'"),
        ("Task|Time|Time deluxe // A|4|5", "'Time deluxe'): This time is not read"),
        (f"Task|Time|Before // {BODY}", "predecessors or successors"),
        (xlsx(Tasks=TIMES, Kaaret="Mistä|Mihin // A|B // B|C"), "Sheet 'Kaaret', row 1: This table names items"),
        (xlsx(Tasks=TIMES, Other="A|B // A|C // B|D"), "Sheet 'Other', row 1: This table names items"),
        (xlsx(Tasks="Task|Time // 1|4 // 2|3 // 3|5", Other="1|2 // 2|3"), "Sheet 'Other'"),
        (f"{TIMES} //  // Mistä|Mihin // A|B // B|C", "Row 7"),
        (f"{TIMES} //  // |A|B|C|D // A||1|| // B|||| // C|1||| // D||||", "precedes or follows"),
        (xlsx(Tasks=TIMES, Incompatible="|A|B // A||x // B||"), "matrix of zoning rules"),
        (f"{LINE} // Yhteensä|14|", "'Yhteensä' looks like a row of totals"),
        (f"{WORDS} // Yhteensä|12|", "'Yhteensä' looks like a row of totals"),
        (f"{LINE} // Tahtiaika|6|", "'Tahtiaika' is unlike the tasks"),
        (f"{WORDS} // Total|12| // Tahtiaika|6|", "'Tahtiaika' is unlike the tasks"),
        (f"{WORDS} //  // Tahtiaika|6|", "'Tahtiaika' is unlike the tasks"),
        (f"Tahtiaika|6 //  // {LINE}", "This may be the cycle time"),
        (f"Takt|6 // Cycle time|5 //  // {LINE}", "gives another cycle_time"),
        (f"{WORDS} // pack", "'pack' stands alone"),
        ("Task|Time|Walk time // A|4|1", "'Walk time'): This time is not read"),
        ("Task|Manual time|Machine time // A|4|9", "already gives the time"),
        ("Task|Time|Frequency // A|4|1 // B|3|2", "'Frequency'): This column would change the plan"),
        ("Task|Time|Yksikkö // A|4|min // B|30|sec", "This column holds units"),
        ("Task|Time // A|40 // B|1.5 min", "This has no unit"),
        ("Task|Time // A|40 s // B|1e999 min", "too large a number"),
        ("Task|Time // A|0.5 // B|0.7 // C|0.4 // Takt (s)|60", "more than twice all the tasks' times"),
        (timed("Time", Formatted(time(0, 40), "h:mm"), Formatted(time(1, 5), "h:mm")), "hours and minutes, or minutes"),
        (f"{HEAD} // 1|1| // 3|1| // 2|1| // 4|1|1-3", "may be a range or two ids"),
        (xlsx(T=f"{HEAD} // 2|1| // 1|1| // 10|1| // 4|1|2.1"), "stored as the number 2.1"),
        (f"{HEAD} // A|4| // B|3|A // B|5|A", "'B' is already in row 3"),
        ("Task|Time|Successors // A|4|Z", "There is no task 'Z'"),
        (xlsx(Monday=LINE, Tuesday=LINE), "second table of tasks"),
        ("Job|Processing time|Due date // J1|4|9 // J2|3|7", "Due date"),
    ],
)
def test_what_could_be_misread_stops_the_import_and_is_named(sheet, words):
    assert words in str(refused(sheet))
