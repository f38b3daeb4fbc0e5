"""The stages of a run, in plain words. They overlap: a study's figures are drawn while another is fitted."""

OF_RULE = {
    "download": "Records",
    "records": "Records",
    "compile_stan": "Fitting",
    "fit": "Fitting",
    "question": "Projections and checks",
    "figure": "Figures",
    "provenance": "Report",
    "summary": "Report",
    "report": "Report",
}
STAGES = list(dict.fromkeys(OF_RULE.values()))
